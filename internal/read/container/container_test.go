package container_test

import (
	"io"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

func read(data string, limits container.Limits) (string, error) {
	f, err := container.Open(strings.NewReader(data), limits)
	if err != nil {
		return "", err
	}
	defer f.Close()
	if f.Format != container.Unknown {
		return "", f.Refusal()
	}
	content, err := io.ReadAll(f)
	return string(content), err
}

func bgzip(data string) string { return fixture.Gzip(data, 'B', 'C', 2, 0, 0, 0) }

var packings = map[string]string{
	"plain":           "one two",
	"gzip":            fixture.Gzip("one two"),
	"gzip members":    fixture.Gzip("one ") + fixture.Gzip("") + fixture.Gzip("two"),
	"padded gzip":     fixture.Gzip("one two") + "\x00\x00\x00",
	"bgzip":           bgzip("one ") + bgzip("two") + bgzip(""),
	"zstd frames":     fixture.Zstd("one ") + fixture.Zstd("two"),
	"skippable frame": "\x50\x2a\x4d\x18\x01\x00\x00\x00x" + fixture.Zstd("one two"),
	"bzip2":           fixture.Bzip2,
	"xz":              fixture.XZ,
	"layers":          fixture.Zstd(fixture.Gzip(fixture.Gzip("one two"))),
}

func TestPackings(t *testing.T) {
	for name, data := range packings {
		if got, err := read(data, container.Limits{}); got != "one two" || err != nil {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	text := strings.Repeat("the quick brown fox ", 400)
	for _, data := range []string{fixture.Gzip(text), fixture.Zstd(text), bgzip(text) + bgzip(text) + bgzip(""),
		fixture.Gzip(fixture.Zstd(text))} {
		for n := 4; n < len(data); n++ {
			if _, err := read(data[:n], container.Limits{}); err == nil || !strings.Contains(err.Error(), "cut off") {
				t.Fatalf("%d bytes of %q: %v", n, data, err)
			}
		}
	}
}

// As pbzip2 and cat write them.
func TestJoinedStreams(t *testing.T) {
	for _, data := range []string{fixture.Bzip2, fixture.XZ} {
		if got, err := read(data+data, container.Limits{}); got != "one twoone two" || err != nil {
			t.Errorf("%q, %v", got, err)
		}
		for n := container.MagicSize; n < 2*len(data); n++ {
			if _, err := read((data + data)[:n], container.Limits{}); err == nil && n != len(data) {
				t.Errorf("%d bytes of %q pass for whole", n, data)
			}
		}
	}
}

// hugeWindow is the start of an xz file that asks for a window of 1 GB.
const hugeWindow = "\xfd7zXZ\x00\x00\x04\xe6\xd6\xb4F\x02\x00\x21\x01\x24\x00\x00\x00\x5e\x1f\xc7\xf9"

func TestRefusals(t *testing.T) {
	long, flipped := strings.Repeat("a", 1<<16), []byte(fixture.Gzip("one two"))
	flipped[len(flipped)-5]++
	for _, c := range []struct {
		data   string
		limits container.Limits
		want   string
	}{
		{"", container.Limits{}, "empty"},
		{fixture.Gzip(""), container.Limits{}, "empty"},
		{string(flipped), container.Limits{}, "damaged"},
		{fixture.Gzip("one") + "two", container.Limits{}, "other data follows"},
		{long, container.Limits{Size: 1 << 15}, "--max-size 512K"},
		{fixture.Gzip(long), container.Limits{Unpacked: 1 << 15}, "--max-unpacked"},
		{fixture.Gzip(fixture.Zstd(long)), container.Limits{Unpacked: 1 << 15}, "--max-unpacked"},
		{strings.Repeat(fixture.Gzip(strings.Repeat(long, 64)), 1000), container.Limits{}, "limit of 256M"},
		{"\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00", container.Limits{}, "window"},
		{packings["layers"], container.Limits{Depth: 2}, "--max-depth"},
		{fixture.Gzip(strings.Repeat("x", 257) + "ustar\x0000"), container.Limits{}, "tar archive"},
		{"BZh91AY&SY", container.Limits{}, "bzip2"},
		{hugeWindow, container.Limits{}, "xz window"},
		{strings.Replace(fixture.XZ, "one", "ore", 1), container.Limits{}, "xz data is damaged"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", container.Limits{}, ".doc"},
		{"Notice: oops\n" + fixture.PDF(""), container.Limits{}, "a PDF"},
	} {
		if _, err := read(c.data, c.limits); err == nil || !strings.Contains(err.Error()+fault.Hint(err), c.want) {
			t.Errorf("%.30q: got %v, want %q", c.data, err, c.want)
		}
	}
	if _, err := read("A PDF starts with %PDF-1.4, they say.", container.Limits{}); err != nil {
		t.Error(err)
	}
}

func FuzzOpen(f *testing.F) {
	for _, data := range packings {
		f.Add(data)
	}
	f.Add("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + strings.Repeat("\x00",
		16) + "\x3e\x00\x03\x00\xfe\xff\x09\x00\x06\x00" + strings.Repeat("\x00", 1024))
	f.Fuzz(func(t *testing.T, data string) {
		if content, _ := read(data, container.Limits{Unpacked: 1 << 16}); len(content) > max(len(data), 1<<16) {
			t.Errorf("%d bytes passed the limit", len(content))
		}
	})
}
