package main

import (
	"io/fs"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// An eye is the collectors' label for an image.
type eye struct {
	subject int
	side    byte // 'l' or 'r'
}

var labelled = regexp.MustCompile(`^(\d+)/(?:(l|r|left|right)/[^/]+|[^/]+_(l|r))\.(?:bmp|png|jpe?g|tiff?|pgm)$`)

// label returns the eye in each labelled image under a folder. Of files that
// differ only in extension, which are one capture, it keeps the last.
func label(folder string) map[string]eye {
	eyes, byStem := map[string]eye{}, map[string]string{}
	measure.Check(fs.WalkDir(os.DirFS(folder), ".", func(relative string, _ fs.DirEntry, err error) error {
		if m := labelled.FindStringSubmatch(strings.ToLower(relative)); m != nil {
			subject, _ := strconv.Atoi(m[1])
			path, stem := filepath.Join(folder, relative), strings.TrimSuffix(relative, filepath.Ext(relative))
			delete(eyes, byStem[stem])
			eyes[path], byStem[stem] = eye{subject, (m[2] + m[3])[0]}, path
		}
		return err
	}))
	if len(eyes) == 0 {
		log.Fatalf("%s: no images like 001/L/a.jpg, 1/left/a.bmp or 001/a_L.bmp", folder)
	}
	return eyes
}

func writeList(name string, eyes map[string]eye) {
	measure.Check(os.WriteFile(name, []byte(strings.Join(slices.Sorted(maps.Keys(eyes)), "\n")), 0o600))
}
