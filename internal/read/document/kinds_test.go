package document

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

func expect(t *testing.T, data, want string) {
	t.Helper()
	if got, err := read(data); got != want || err != nil {
		t.Errorf("%.200q:\ngot %.200q, %v; want %.200q", data, got, err, want)
	}
}

func TestXMLIsReadTheSameWithoutItsDeclaration(t *testing.T) {
	long := strings.Repeat(`<s n="1">more words</s>`+"\n", 3000)
	for _, text := range []string{
		`<PAPER><S sid="1">One</S><S sid='2'>two</S></PAPER>`,
		"\ufeff\n<doc>One two</doc>\n",
		"<!-- made by <me> -->\n<doc><title>One</title> two</doc>",
		"<!--" + strings.Repeat("licence ", 1000) + "--><doc><title>One</title> two</doc>",
		`<!DOCTYPE doc [<!ELEMENT doc ANY>]><doc><title>One</title><![CDATA[two <3]]></doc>`,
		`<!DOCTYPE article PUBLIC "-//NLM//DTD" "a.dtd"><article><title>One</title><p>two</p></article>`,
		`<article><front><title>One</title></front><body><p>two</p></body></article>`,
		`<section xmlns="http://docbook.org/ns/docbook"><title>One</title>two</section>`,
		`<?oxygen RNG="a"?><tei:TEI xmlns:tei="t"><tei:p xml:id="a">One</tei:p><tei:lb/>two</tei:TEI>`,
		"<DOC><TEXT>R&D < 5</TEXT></DOC>\n<DOC><F P=105>two</F><BR></DOC>",
		"<статья><абзац>Один</абзац></статья>",
		"<doc>" + long + "</doc>",
	} {
		want, err := read(`<?xml version="1.0"?>` + strings.TrimPrefix(text, "\ufeff"))
		if err != nil || !strings.HasSuffix(want, "! it is XML of a ki") {
			t.Fatalf("%.80q: got %.80q, %v", text, want, err)
		}
		expect(t, text, want)
	}
}

func TestCodeAndProseStandAsTheyAre(t *testing.T) {
	for _, text := range []string{
		"<alice> hello </sarcasm>\n<bob> hi",
		strings.Repeat("<alice> hello\n<bob> <i>hi</i>\n", 3000),
		"<https://example.com> has it, and <b>more</b>",
		"<T> List<T> of(T one) { return a < b; }",
		"<note>Read this</note> before you start.",
		"<Button onClick={go}>Go</Button>",
		"<?php echo '<x>y</x>'; ?>",
		"<template><app-bar>Hello</app-bar></template>\n<script>export default {}</script>",
		"<VirtualHost *:80>\nServerName a\n</VirtualHost>",
		`<layout><name>Main</name><view id="mostly"/><view has="attributes"/></layout>`,
		"<<Bonjour>>, dit-il.",
		`[1] Smith, "On \new things", 1999.`,
		`{ printf("a\nb"); }`,
		"{\n          \"delay\":            15,\n          \"tries\":           40\n}",
		`"""A module that does one thing, and does it well."""`,
		`"To be or not to be, that is the question."`,
		"# Settings\n[server]\nport = 80",
		`"Go," she said, "to C:\new."`,
		`{"name": "espresso", "version": 1.2, "private": true, "about": "a short line"}`,
	} {
		expect(t, text, strings.Join(strings.Fields(text), " "))
	}
}

func TestJSON(t *testing.T) {
	const warned = " ! it is JSON that m"
	for text, want := range map[string]string{
		`{"id": 7, "text": "One two\nthree caf\u00e9 \"five\" six\tseven \ud835\udc00 and C:\\new"}`:                                 `One two three café "five" six seven 𝐀 and C:\new` + warned,
		"[\n {\"a\": {\"b\": [\"one two three four five six seven eight nine ten eleven twelve thirteen\", null]},\n \"c\": NaN}\n]": "one two three four five six seven eight nine ten eleven twelve thirteen" + warned,
		`{"k": "a b c d e f g h i j"}` + "\n" + `{"k": "cut off in the middle of a \u00`:                                             `a b c d e f g h i j cut off in the middle of a \u00` + warned,
		`{"text": "人人生而自由，在尊严和权利上一律平等。\n他们"}`:                                                                                        "人人生而自由，在尊严和权利上一律平等。 他们" + warned,
		"```json\n{\"k\": \"one two three four five six seven eight nine\\nten eleven twelve\",}\n```":                               "```json one two three four five six seven eight nine ten eleven twelve ```" + warned,
		`{"log": "\u001b[32mok"}`:                           "{\"log\": \"\u200bok\"}",
		`{"name": "Jos\u00e9", "lines": "a\nb", "age": 40}`: `{"name": "José", "lines": "a b", "age": 40}`,
	} {
		expect(t, text, want)
	}
	line := `{"k": "a b c d e f g h i j"}` + "\n"
	expect(t, strings.Repeat(line, 2000)+"not JSON", strings.Repeat("a b c d e f g h i j ", 2000)+"not JSON"+warned)
}

func TestJSONGivesBackItsString(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := "one two three four five six seven " + rapid.StringOf(rapid.RuneFrom([]rune("n\\\"/u0a <é𝐀\n\t:,{]"))).Draw(t, "text")
		data, _ := json.Marshal(map[string][]string{"k\"": {text}})
		got, err := read(string(data))
		if want := strings.Join(strings.Fields(text), " ") + " ! it is JSON that m"; got != want || err != nil {
			t.Fatalf("%s: got %q, %v", data, got, err)
		}
	})
}

func withChunk(name, content string, uses int) string {
	return fixture.DOCX(para(run("before"))+strings.Repeat(`<w:altChunk r:id="`+name+`"/>`, uses)+para(run("after")),
		"word/_rels/document2.xml.rels", fixture.Links("aFChunk", name), "word/"+name, content)
}

func TestEmbeddedFiles(t *testing.T) {
	archive := func(encoding, body string) string {
		return "MIME-Version: 1.0\nContent-Type: multipart/related;\n boundary=\"b\"\n\n--b\nContent-Type: image/png\n\nPNG\n--b\n" +
			"Content-Type: text/html; charset=\"windows-1252\"\nContent-Transfer-Encoding: " + encoding + "\n\n" + body + "\n--b--\n"
	}
	for name, content := range map[string]string{
		"a.html":  "<html><title>no</title><p>un caf&eacute;",
		"b.htm":   "un <b>café</b>",
		"c.xhtml": `<?xml version="1.0"?><html><body>un café</body></html>`,
		"d.txt":   fixture.Encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "un café"),
		"e.docx":  fixture.DOCX(para(run("un café"))),
		"f.mht":   archive("quoted-printable", "<p class=3D\"a\">un c=\naf=E9"),
		"g.dat":   archive("base64", base64.StdEncoding.EncodeToString([]byte("<p>un caf\xe9"))),
		"h.rtf":   `{\rtf1\ansi{\fonttbl{\f0 Arial;}}\f0 un {\b caf}\'e9\par}`,
	} {
		expect(t, withChunk(name, content, 1), "before un café after")
	}
	expect(t, withChunk("a.txt", "", 1), "before after")
	expect(t, withChunk("a.rtf", `{\rtf1 cut off`, 2), "before after ! part of it is an ")
	expect(t, withChunk("a.gif", "GIF89a", 1), "before after ! part of it is an ")

	nested := fixture.DOCX(para(run("deep")))
	for range container.DefaultDepth + 1 {
		nested = withChunk("a.docx", nested, 1)
	}
	for _, bomb := range []string{nested, withChunk("a.txt", "", 1000), withChunk("a.txt", strings.Repeat("word ", 20_000), 20)} {
		if _, err := read(bomb); !container.IsPastLimit(err) {
			t.Errorf("got %v, want a limit", err)
		}
	}
}

func TestMarksFollowRestoredText(t *testing.T) {
	page := "<p>Th\u0435 f\u0435rry l\u0435aves b\u0435fore\n<p>sunrise"
	f, err := container.Open(strings.NewReader(page), container.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	var last Mark
	err = Text(&text, f, Options{Warn: func(string) {}, Mark: func(at Mark) { last = at }})
	if err != nil || !strings.Contains(text.String(), "The ferry leaves before") || last.Line != 2 || text.String()[last.Offset:] != "sunrise" {
		t.Errorf("got %q, %+v, %v", text.String(), last, err)
	}
}
