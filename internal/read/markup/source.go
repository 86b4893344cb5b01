package markup

import (
	"bytes"
	"regexp"
	"strings"
	"sync"
)

// The patterns are compiled when first needed, to keep start-up short.
var (
	// An element whose content a browser or Markdown takes as it stands, or a comment. One
	// that is named in backquotes starts nothing.
	literal = lazy("(?s)(`<[a-z/]|<!--.*?(?:-->|$)|<(?:script|style|pre|textarea|code)\\b.*?" +
		"(?:</(?:script|style|pre|textarea|code)>|$))")
	wholePage = lazy(`<(?:!doctype|html|head|body)\b`)
	paragraph = lazy(`\n\s*\n`)
	// A heading, a fence, a link, a code span or bold text.
	markdownMark = lazy("(?m)^#{1,6} +\\S|^```|^~~~|^(?:===+|---+)\\s*$|" +
		"\\]\\([^\\s)]+\\)|(?:^|\\s)`[^`\\n]+`|\\*\\*\\w[^*\\n]*\\*\\*")

	latexStart = lazy(`(?m)^[ \t]*\\(?:documentclass|documentstyle|usepackage|begin\{document\}|` +
		`(?:part|chapter|(?:sub)*section)\*?[{\[])`)
	latexCommand = lazy(`\\(?:begin|end|cite[pt]?|ref|eqref|label|emph|textbf|textit|footnote|input|include)\{`)
)

func lazy(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// IsMarkdown reports whether text that Identify takes for HTML is Markdown with some
// HTML at its top, as a README often is. Read as HTML, it would lose what follows a
// tag that it only mentions.
func IsMarkdown(head []byte) bool {
	text := strings.ToLower(string(head))
	if at := wholePage().FindStringIndex(text); at != nil {
		text = text[:at[0]] + "<" // what follows is a page, or an example of one
		if !strings.Contains(text, "`") {
			return false
		}
	}
	mentionsTag := false
	text = literal().ReplaceAllStringFunc(text, func(match string) string {
		mentionsTag = mentionsTag || match[0] == '`'
		return "</>"
	})
	if mentionsTag {
		return true
	}
	// Markdown goes on after a blank line, in a block that is not within HTML.
	for _, block := range paragraph().Split(text, -1)[1:] {
		block = strings.TrimSpace(block)
		if !strings.HasPrefix(block, "<") && !strings.Contains(block, "</p>") && markdownMark().MatchString(block) {
			return true
		}
	}
	return false
}

// IsLaTeX reports whether the text that starts with head is a LaTeX document, or a
// chapter of one. Markdown that quotes LaTeX in a fence is not.
func IsLaTeX(head []byte) bool {
	if !bytes.ContainsRune(head, '\\') || !bytes.ContainsRune(head, '{') {
		return false
	}
	head, _, _ = bytes.Cut(head, []byte("\n```"))
	const enough = 3
	return latexStart().Match(head) || len(latexCommand().FindAllIndex(head, enough)) == enough
}
