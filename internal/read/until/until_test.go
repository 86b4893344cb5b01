package until

import (
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

func isEnd(line string) bool { return line == "End" }

func TestTheTextEndsAtTheLastMatchHoweverItIsWritten(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		text, want := "start\n", ""
		for range random.IntN(8) {
			line := []string{"End", " End\u00a0", "The End", "", "words"}[random.IntN(5)]
			if isEnd(strings.TrimSpace(line)) {
				want = text
			}
			text += line + []string{"\n", "\r\n", "\r", "\v", "\f"}[random.IntN(5)]
		}
		if random.IntN(2) == 0 {
			text = text[:len(text)-1]
		}
		if want == "" {
			want = text
		}
		var got strings.Builder
		w := NewWriter(&got, isEnd)
		for rest := text; rest != ""; {
			n, _ := io.WriteString(w, rest[:1+random.IntN(len(rest))])
			rest = rest[n:]
		}
		warned := false
		err := w.End(func(string) { warned = true })
		if err != nil || got.String() != want || w.Kept() != len(want) || warned != (2*len(want) < len(text)) {
			t.Fatalf("%q gives %q, %v, with a warning: %v", text, &got, err, warned)
		}
	}
}

func TestOnlyWhatMayBeLeftOutIsHeld(t *testing.T) {
	w, line := NewWriter(io.Discard, isEnd), []byte(strings.Repeat("x", 1<<20)+"\n")
	fill := func() (err error) {
		for i := 0; i <= maxHeld>>20 && err == nil; i++ {
			_, err = w.Write(line)
		}
		return err
	}
	if err := fill(); err != nil {
		t.Error(err)
	}
	_, _ = io.WriteString(w, "End\n")
	if err := fill(); err == nil || !strings.Contains(err.Error(), "over 64 MB") {
		t.Error(err)
	}
}
