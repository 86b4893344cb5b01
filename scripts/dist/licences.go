package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// licences returns the licence and notice files of Go, of every module that the
// tools link when built with env, and of what those modules embed.
func licences(env []string) []byte {
	const format = `{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}	{{.Dir}}	{{$.Dir}}{{end}}{{end}}`
	lines := strings.Split(run(env, "go", "list", "-deps", "-f", format, "./cmd/..."), "\n")
	goroot := strings.TrimSpace(run(nil, "go", "env", "GOROOT"))
	lines = append(lines, "Go\t"+goroot+"\t"+goroot)
	slices.Sort(lines)

	var text bytes.Buffer
	text.WriteString("The Espresso tools contain the following software, under these terms.\n")
	isLicence, seen := regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)([-._]|$)`), map[string]bool{}
	for _, line := range lines {
		fields := strings.Split(line, "\t")
		if len(fields) != 3 {
			continue
		}
		module, root, found := fields[0], fields[1], false
		for dir := fields[2]; strings.HasPrefix(dir, root); dir = filepath.Dir(dir) {
			for _, entry := range must(os.ReadDir(dir)) {
				path := filepath.Join(dir, entry.Name())
				if entry.IsDir() || !isLicence.MatchString(entry.Name()) || strings.HasSuffix(path, ".go") {
					continue
				}
				found = true
				if !seen[path] {
					seen[path] = true
					section(&text, module+": "+filepath.ToSlash(must(filepath.Rel(root, path))), path)
				}
			}
		}
		if !found {
			log.Fatalf("%s has no licence file", module)
		}
	}
	for _, path := range must(filepath.Glob("scripts/dist/embedded/*")) {
		section(&text, filepath.Base(path), path)
	}
	return text.Bytes()
}

func section(text *bytes.Buffer, title, path string) {
	fmt.Fprintf(text, "\n%s\n%s\n\n%s", title, strings.Repeat("=", len(title)), must(os.ReadFile(path)))
}
