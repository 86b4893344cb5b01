package ngram

import (
	"bytes"
	"fmt"
	"math/big"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/read/fold"
	"github.com/espresso-psi/espresso/internal/read/gram"
)

// build writes input in pieces of the given size.
func build(unit Unit, n int, input string, piece int) (items []string, err error) {
	b, err := New(unit, n)
	if err != nil {
		return nil, err
	}
	for p := range slices.Chunk([]byte(input), piece) {
		_, _ = b.Write(p) // Record gives the error
	}
	r, err := b.Record()
	if err != nil {
		return nil, err
	}
	if want := fmt.Sprintf("trigram/1 %s n=%d", unit, n); r.Recipe != want {
		return nil, fmt.Errorf("the recipe is %q", r.Recipe)
	}
	for item := range r.Set.All() {
		items = append(items, string(item))
	}
	return items, nil
}

// These pin the recipes. A change to any is a new version.
func TestGolden(t *testing.T) {
	for _, c := range []struct {
		unit        Unit
		n           int
		input, want string
	}{
		{Char, 3, "The Qu-ﬁ 9", "equ|fi9|heq|quf|the|ufi"},
		{Char, 3, "नमस्ते", "नमस|मस्|स्त|्ते"},
		{Char, 4, "Mu\u0308ß 𠀀", "müss|üss𠀀"},
		{Char, 1, "a.A", "a"},
		{Word, 3, "Don't STOP, me_now", "don t stop|stop me now|t stop me"},
		{Word, 2, "go東京タワー ไทย 한국 말", "go 東|ท ย|ย 한국|ไ ท|タ ワ|ワ ー|ー ไ|京 タ|東 京|한국 말"},
		{Word, 1, "so\u00adft zero\u200bwidth line\u00ad\r\n  end hard-\nend", "end|hard|lineend|soft|zerowidth"},
		{DNA, 5, ">a\nAACGTN\n>b\nttttg", "\x00\x1b|\x01\x00"},
		{DNA, 21, ">a\nACGTACGTACGTACGTACGTC", "\x00\x6c\x6c\x6c\x6c\x6d"},
	} {
		if got, err := build(c.unit, c.n, c.input, 1); strings.Join(got, "|") != c.want {
			t.Errorf("%s %d %q: got %q, %v", c.unit, c.n, c.input, got, err)
		}
	}
}

func windows(units []string, n int, joint string) (grams []string) {
	for i := n; i <= len(units); i++ {
		grams = append(grams, strings.Join(units[i-n:i], joint))
	}
	slices.Sort(grams)
	return slices.Compact(grams)
}

// checkText compares the streaming code with the plain way to do the same.
func checkText(t *testing.T, text string, n, piece int) {
	var spaced strings.Builder
	joined := regexp.MustCompile("\u00ad[\r\n][ \t\r\n]*").ReplaceAllString(text, "\x00")
	for part := range strings.SplitSeq(joined, "\x00") {
		for _, r := range string(new(fold.Folder).Append(nil, []byte(part))) {
			spaced.WriteString(map[gram.Role]string{
				gram.Dropped: " ", gram.InWord: string(r), gram.OwnWord: " " + string(r) + " ",
			}[gram.RoleOf(r)])
		}
	}
	words := strings.Fields(spaced.String())
	for unit, want := range map[Unit][]string{Word: windows(words, n, " "),
		Char: windows(strings.Split(strings.Join(words, ""), ""), n, "")} {
		if got, err := build(unit, n, text, piece); !slices.Equal(got, want) {
			t.Errorf("%s n=%d: %d grams, want %d; %v", unit, n, len(got), len(want), err)
		}
	}
}

func TestLongText(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	parts := strings.Split("a|B|cd|e|f|g|h|i|9| |\n|, |É|\u0301|\u0323|ß|東|ไ|\u00ad|\u00ad\n|\u200d|ﾊ|ﾟ|\u1112|\u1161|𝐀|я|ж|ю", "|")
	var text strings.Builder
	for range 40_000 {
		text.WriteString(parts[r.IntN(len(parts))])
	}
	for _, n := range []int{1, 2, 3, 4, MaxN} {
		checkText(t, text.String(), n, 1+r.IntN(9000))
	}
}

func FuzzText(f *testing.F) {
	f.Add("The quick é\u0301 東京 so\u00ad\n ft", uint8(2), uint8(3))
	f.Fuzz(func(t *testing.T, text string, n, offset uint8) {
		// The padding brings the text to where the first piece ends.
		text = strings.Repeat(" ", stretch-int(offset%32)) + strings.ReplaceAll(strings.ToValidUTF8(text, ""), "\x00", "")
		checkText(t, text, 1+int(n%5), stretch)
	})
}

func plainKmers(sequences []string, k int) (kmers []string) {
	for _, s := range sequences {
		for i := k; i <= len(s); i++ {
			forward := strings.NewReplacer("A", "0", "C", "1", "G", "2", "T", "3").Replace(s[i-k : i])
			reverse := bytes.Map(func(r rune) rune { return '0' + '3' - r }, []byte(forward))
			slices.Reverse(reverse)
			if !strings.Contains(forward, "N") {
				v, _ := new(big.Int).SetString(min(forward, string(reverse)), 4)
				kmers = append(kmers, string(v.FillBytes(make([]byte, (k+3)/4))))
			}
		}
	}
	slices.Sort(kmers)
	return slices.Compact(kmers)
}

func randomBases(r *rand.Rand, alphabet string, n int) string {
	s := make([]byte, n)
	for i := range s {
		s[i] = alphabet[r.IntN(len(alphabet))]
	}
	return string(s)
}

func TestKmers(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	a, b := randomBases(r, "ACGT", 700)+"N"+randomBases(r, "ACGT", 90), randomBases(r, strings.Repeat("A", 30)+"CGT", 3000)
	wrap := func(s, end string) string { return regexp.MustCompile(".{1,60}").ReplaceAllString(s, "${0}"+end) }
	scores := func(first, s string) string { return strings.Repeat(first, len(s)) }
	forms := map[string]string{
		"FASTA":          ">a ACGT\n" + a + "\n>b\n" + b,
		"wrapped, CRLF":  ";note\r\n\r\n>a\r\n" + wrap(a, "\r\n") + "\r\n>empty\r\n>b\r\n" + wrap(b, " \r\n"),
		"CR, lower case": strings.ToLower(">a\r" + wrap(a, "\r") + ">b\r" + b),
		"joined, RNA":    strings.ReplaceAll(">a\n"+a+">b\n"+b, "T", "U"),
		"aligned":        ">a\n" + wrap(a, "--") + "\n>b\n" + b,
		"FASTQ":          "@a\n" + a + "\n+a\n" + scores("@", a) + "\n@empty\n\n+\n\n@b\n" + b + "\n+\n" + scores("A", b),
		"wrapped FASTQ": "@a\r\n" + wrap(a, "\r\n") + "+\r\n" + wrap(scores(">", a),
			"\r\n") + "@b\n" + b + "\n+\n" + wrap(scores("+", b), "\n"),
	}
	for _, k := range []int{1, 4, 5, 21, 31, 32, 33, 64} {
		want := plainKmers([]string{a, b}, k)
		for name, input := range forms {
			if got, err := build(DNA, k, input, 1+r.IntN(500)); !slices.Equal(got, want) {
				t.Errorf("%s, k=%d: %d k-mers, want %d; %v", name, k, len(got), len(want), err)
			}
		}
	}
}

func TestMemoryFollowsTheSet(t *testing.T) {
	genome := ">read\n" + randomBases(rand.New(rand.NewPCG(5, 6)), "ACGT", 1<<18) + "\n"
	for unit, n := range map[Unit]int{DNA: 21, Char: 3} {
		once, _ := build(unit, n, genome+genome, 1<<20)
		b, _ := New(unit, n)
		for range 100 {
			_, _ = b.Write([]byte(genome))
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		r, err := b.Record()
		if err != nil || r.Set.Len() != len(once) || m.HeapAlloc > 128<<20 {
			t.Fatalf("%s: %d items in %d MB, want %d; %v", unit, r.Size(), m.HeapAlloc>>20, len(once), err)
		}
		for i, item := range once {
			if string(r.Set.At(i)) != item {
				t.Fatalf("%s: item %d differs", unit, i)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		unit        Unit
		n           int
		input, want string
	}{
		{Char, 0, "", "not from 1 to 64"},
		{"syllable", 3, "", "not char, word or dna"},
		{Char, 3, " .,", "no text"},
		{Char, 3, "a b", "takes 3 letters or digits, and it has 2"},
		{Word, 3, "two words", "takes 3 words"},
		{Word, 3, strings.Repeat("a", 17<<20), "longer than 16 MB"},
		{Char, 3, "caf\xe9 au lait", "UTF-8"},
		{DNA, 3, "", "no sequences"},
		{DNA, 3, "ACGTACGT", "not FASTA or FASTQ"},
		{DNA, 3, ">a\nACNGT\n>b\nAC", "too short"},
		{DNA, 3, ">p\nMKVLAAGITLLFEEQPACGT", "protein"},
		{DNA, 3, "@a\nACGT\n+\nII", "cut off in FASTQ record 1"},
		{DNA, 3, "@a\nACGT\n+\nIIII\n@b\nAC", "cut off in FASTQ record 2"},
		{DNA, 3, "@a\nACGT\n+\nIII\n@b\nACGT\n+\nIIII", "one quality score"},
		{DNA, 3, "@a\nACGT\n@b\nACGT", "no + line"},
		{DNA, 3, ">a\nACGT\n@b\nACGT\n+\nAAAA", "followed by FASTQ"},
	} {
		if _, err := build(c.unit, c.n, c.input, 1<<16); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: got %v, want %q", c.input, err, c.want)
		}
	}
}

// FuzzSequences checks that the way the input is cut changes nothing.
func FuzzSequences(f *testing.F) {
	f.Add(";c\n>a\nACGTNACGT\r\nTT>b\nGGGA", uint8(2))
	f.Add("@a\nACGT\nAC\n+\n@>+II\nI\n@b\nAAAA\n+b\nIIII\n", uint8(3))
	f.Add(">a\n"+strings.Repeat("ACGGT", 20), uint8(40))
	f.Fuzz(func(t *testing.T, input string, k uint8) {
		whole, wholeErr := build(DNA, 1+int(k%MaxN), input, len(input)+1)
		cut, cutErr := build(DNA, 1+int(k%MaxN), input, 1)
		if !slices.Equal(whole, cut) || fmt.Sprint(wholeErr) != fmt.Sprint(cutErr) {
			t.Errorf("whole: %q, %v; cut: %q, %v", whole, wholeErr, cut, cutErr)
		}
	})
}
