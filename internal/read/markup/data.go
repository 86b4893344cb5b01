package markup

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
)

var trailingComma = lazy(`,\s*([\]}]|$)|([\]}]),[ \t\r]*\n([\[{])`)

func isJSONAside(line []byte) bool {
	line = bytes.TrimSpace(line)
	return len(line) == 0 || line[0] == '#' || bytes.HasPrefix(line, []byte("//")) || bytes.HasPrefix(line, []byte("```"))
}

// IsJSON reports whether the text that starts with head is JSON or JSON Lines. It allows
// what people and programs add: lines of comment, a fence, trailing commas and Python's NaN.
func IsJSON(head []byte) bool {
	var kept []byte
	for line := range bytes.Lines(bytes.TrimPrefix(head, []byte("\ufeff"))) {
		if isJSONAside(line) {
			continue
		}
		if kept == nil && !bytes.ContainsAny(bytes.TrimSpace(line)[:1], `{["`) {
			return false
		}
		kept = append(kept, line...)
	}
	text := string(bytes.TrimSpace(kept))
	// Quoted lines are more often prose, or Python's documentation.
	areStrings := strings.HasPrefix(text, `"`) && !strings.HasPrefix(text, `""`) && strings.Contains(text, `\n`)
	if !areStrings && !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "[") {
		return false
	}
	text = strings.NewReplacer("NaN", "0", "Infinity", "0").Replace(text)
	return isJSON(text) || isJSON(trailingComma().ReplaceAllString(text, "$1$2$3"))
}

func isJSON(text string) bool {
	d := json.NewDecoder(strings.NewReader(text))
	d.UseNumber()
	for {
		if _, err := d.Token(); err != nil {
			return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		}
	}
}

const xmlName = `[\pL_][\pL\pN_.:-]*`

var (
	// A comment, a doctype with any declarations, or an instruction that is not PHP's.
	xmlAside = lazy(`^(?s:<!--.*?(?:-->|$)|<!(?i:doctype)\s[^\[>]*(?:\[.*?\]\s*)?>|<\?[a-oq-zA-OQ-Z].*?\?>)`)
	xmlTag   = lazy(`^<(/?)(` + xmlName + `)((?:\s+` + xmlName + `\s*=\s*(?:"[^"]*"|'[^']*'|[\w.-]+))*)\s*(/?)>`)
	tagStart = lazy(`^<(?:/?[\pL_]|\?|%)`)
)

// IsBareXML reports whether the text that starts with head is XML that lacks its declaration.
// whole says that head is all of it. Nothing but elements may stand at its top level, so that
// prose, a chat log or a program that starts with an angle bracket is not taken for it.
func IsBareXML(head []byte, whole bool) bool {
	text := strings.TrimLeft(string(head), " \t\r\n\f\ufeff")
	var o outline
	for text != "" && !o.code {
		size := o.take(text)
		if size == 0 {
			if whole || strings.Contains(text, ">") && len(text) > 1<<10 || len(o.open) == 0 && text[0] != '<' {
				return false
			}
			break // at a tag that is cut off
		}
		text = text[size:]
	}
	const deepest = 16
	if whole || len(o.open) > deepest {
		o.unclosed += len(o.open)
	}
	// Corpora in SGML leave a few elements open. Settings and drawings have their content in attributes.
	holdsText := o.texts > o.bare || o.textSize > o.attributeSize
	return o.closed > o.unclosed && holdsText && !o.code && (!o.page || o.foreign)
}

// An outline follows the elements of what may be XML.
type outline struct {
	open                    []string
	closed, unclosed        int
	texts, bare             int // runs of text, and elements that have only attributes
	textSize, attributeSize int
	code                    bool // it is a whole page, a component or a drawing
	page                    bool // its top level has an element of HTML
	foreign                 bool // but it declares, or has, those of another language
}

// take returns the length of the piece that text starts with, or 0 if that has no place in XML.
func (o *outline) take(text string) int {
	if data, ok := strings.CutPrefix(text, "<![CDATA["); ok && len(o.open) > 0 {
		data, rest, _ := strings.Cut(data, "]]>")
		o.texts, o.textSize = o.texts+1, o.textSize+len(data)
		return len(text) - len(rest)
	}
	if text[0] == '<' {
		if aside := xmlAside().FindString(text); aside != "" {
			if fields := strings.Fields(strings.ToLower(aside)); fields[0] == "<!doctype" {
				isPage := strings.HasPrefix(fields[1], "html")
				o.code, o.foreign = o.code || isPage, !isPage
			}
			return len(aside)
		}
		if tag := xmlTag().FindStringSubmatch(text); tag != nil {
			return o.tag(tag)
		}
		if tagStart().MatchString(text) {
			return 0
		}
	}
	size := len(text)
	if next := strings.IndexByte(text[1:], '<'); next >= 0 {
		size = 1 + next
	}
	if words := strings.TrimSpace(text[:size]); words != "" {
		if len(o.open) == 0 {
			return 0
		}
		o.texts, o.textSize = o.texts+1, o.textSize+len(words)
	}
	return size
}

// paperElements are those by which JATS, DocBook and the like differ from a web page.
var paperElements = []string{
	"front", "back", "sec", "abstract", "article-title", "article-meta", "para", "simpara", "sect1", "articleinfo", "info",
}

func (o *outline) tag(match []string) int {
	closes, name, attributes, empty := match[1] != "", strings.ToLower(match[2]), match[3], match[4] != ""
	if closes {
		at := len(o.open) - 1
		for ; at >= 0 && o.open[at] != name; at-- {
			o.unclosed++
		}
		if at < 0 {
			return 0
		}
		o.open = o.open[:at]
		o.closed++
		return len(match[0])
	}
	if len(o.open) == 0 {
		o.code = o.code || slices.Contains([]string{"html", "template", "script", "style", "svg"}, name)
		o.page = o.page || strings.Contains(htmlTags, " "+name+" ")
		o.foreign = o.foreign || strings.Contains(attributes, "xmlns=") && !strings.Contains(attributes, "/xhtml")
	}
	o.foreign = o.foreign || slices.Contains(paperElements, name)
	if o.attributeSize += len(attributes); !empty {
		o.open = append(o.open, name)
	} else if attributes != "" {
		o.bare++
	}
	return len(match[0])
}
