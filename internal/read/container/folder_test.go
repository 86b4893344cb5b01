package container_test

import (
	"io"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

// walk lists each file in data as "name=content ", and stops at the first error.
func walk(data string, limits container.Limits) (string, error) {
	var out strings.Builder
	var visit func(name string, open func() (*container.File, error)) error
	visit = func(name string, open func() (*container.File, error)) error {
		f, err := open()
		if err != nil {
			return err
		}
		defer f.Close()
		members, err := f.Members()
		for i := 0; i < len(members) && err == nil; i++ {
			err = visit(name+"/"+members[i].Name, members[i].Open)
		}
		if err == nil && len(members) == 0 {
			out.WriteString(name + "=")
			_, err = io.Copy(&out, f)
			out.WriteString(" ")
		}
		return err
	}
	err := visit("", func() (*container.File, error) { return container.Open(strings.NewReader(data), limits) })
	return out.String(), err
}

var folder = fixture.Zip("b.txt", fixture.Gzip("2"), "a.txt", "1", "a/", "", `a\z`, "0", ".git/x", "no",
	"__MACOSX/b", "no", "../../c.zip", fixture.Zip("./d", "3"), "caf\x82", "4")

func TestMembers(t *testing.T) {
	const want = "/a/z=0 /a.txt=1 /b.txt=2 /c.zip/d=3 /café=4 "
	for _, data := range []string{folder, fixture.Zstd(folder)} {
		if got, err := walk(data, container.Limits{}); got != want || err != nil {
			t.Errorf("got %q, %v", got, err)
		}
	}
	for _, document := range []string{fixture.DOCX(""), fixture.ODT(""), fixture.Zip("xl/workbook.xml", "x")} {
		if got, err := walk(document, container.Limits{}); got != "="+document+" " || err != nil {
			t.Errorf("a document was taken for a folder: %q, %v", got, err)
		}
	}
}

func TestBadArchives(t *testing.T) {
	long := strings.Repeat("a", 40<<10)
	small := container.Limits{Unpacked: 64 << 10}
	flip := func(data string, at int) string { return data[:at] + string([]byte{data[at] ^ 1}) + data[at+1:] }
	one := fixture.Zip("a", "text")
	directory := strings.Index(one, "PK\x01\x02")
	for _, c := range []struct {
		data   string
		limits container.Limits
		want   string
	}{
		{fixture.Zip(), small, "holds no files"},
		{one[:len(one)-5], small, "cut off"},
		{flip(one, directory+8), small, "password"},
		{flip(one, directory+10), small, "zip method 9"},
		{flip(one, directory+16), small, "checksum"},
		{flip(one, directory+24), small, "size"},
		{fixture.Zip("a", long, "b", long), small, "--max-unpacked"},
		{fixture.Zip("a", fixture.Gzip(long), "b", fixture.Gzip(long)), small, "its archive unpacks"},
		{fixture.Zip("a", fixture.Zip("a", long), "b", fixture.Zip("b", long)), small, "its archive unpacks"},
		{fixture.Zip("a", fixture.Zip("b", one)), container.Limits{Depth: 2}, "--max-depth"},
	} {
		if _, err := walk(c.data, c.limits); err == nil || !strings.Contains(err.Error()+fault.Hint(err), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzMembers(f *testing.F) {
	f.Add(folder)
	f.Add(fixture.Zip("a", fixture.XZ, "b", fixture.Bzip2))
	f.Fuzz(func(t *testing.T, data string) {
		const limit = 1 << 16
		if content, _ := walk(data, container.Limits{Unpacked: limit}); len(content) > 2*limit+8*len(data) {
			t.Errorf("%d bytes passed the limit", len(content))
		}
	})
}
