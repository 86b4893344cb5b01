package docs_test

import (
	"go/scanner"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

// A message in pkg/ or internal/match names a setting only by a value of package setting.
func TestPackagesSpellOutNoSetting(t *testing.T) {
	spelled, seen := regexp.MustCompile(`[" ]--[a-z]|\b[a-z]+\.[A-Z]\w`), 0
	root := script.Root(t)
	for _, path := range append(must(filepath.Glob(root+"/pkg/*/*.go")), must(filepath.Glob(root+"/internal/match/*/*.go"))...) {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		source := must(os.ReadFile(path))
		var s scanner.Scanner
		s.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
		for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
			if kind != token.STRING {
				continue
			}
			if seen++; spelled.MatchString(text) {
				t.Errorf("%s: %s", path, text)
			}
		}
	}
	if seen == 0 {
		t.Error("no string was looked at")
	}
}
