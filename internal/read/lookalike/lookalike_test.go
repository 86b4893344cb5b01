package lookalike

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const (
	english = "The ferry to the outer island leaves before sunrise, and carries a cop, a case of lemons and the weekly post. " +
		"Over eleven winters its captain has kept a patient record of every crossing, wave and harbour, as a careful sailor can. " +
		"Many pages lack a date, yet calm days appear earlier than what older charts make clear, year after year. "
	russian  = "Паром к дальнему острову уходит перед рассветом, а с ним идёт почта. Капитан хранит записи о каждом переходе. "
	hellenic = "Το πλοίο προς το μακρινό νησί φεύγει προτού χαράξει, και ο πλοίαρχος σημειώνει τον καιρό του ταξιδιού στο βιβλίο. "
)

func swap(text, from, to string) string {
	twins := []rune(to)
	var pairs []string
	for i, r := range []rune(from) {
		pairs = append(pairs, string(r), string(twins[i]))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func unmasked(text string) (string, int) {
	var out strings.Builder
	w := Writer{Out: &out}
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	words, _ := w.Restored()
	return out.String(), words
}

func TestDisguisesAreUndone(t *testing.T) {
	clean := strings.Repeat(english, 150)
	for i, c := range []struct{ before, text, from, to, after string }{
		{"", english, "e", "е", ""},
		{"", english, "aceopxyTOM", "асеорхуТОМ", ""},
		{"", english, "oTOM", "οΤΟΜ", ""},
		{"", english, "a", "α", ""},
		{"", english, "ovaie", "οναіе", ""},
		{"", english, "hsu", "հѕս", ""},
		{"", "A short sentence", "oe", "ое", ""},
		{"", "A fer\u200bry lea\u0301ves before sunrise", "ea", "еа", ""},
		{"", russian, "аеорсхК", "aeopcxK", ""},
		{"", hellenic, "οΤ", "oT", ""},
		{clean, english, "ao", "ао", clean},
		{russian, english, "aceop", "асеор", russian},
		{"", clean, "aceop", "асеор", ""},
	} {
		want := c.before + c.text + c.after
		if got, words := unmasked(c.before + swap(c.text, c.from, c.to) + c.after); got != want || words == 0 {
			t.Errorf("case %d: %d words, and got %.600q", i, words, got)
		}
	}
}

func TestHonestTextPasses(t *testing.T) {
	for _, text := range []string{
		russian + english + hellenic,
		"Работа с Linuxом, в Wordе, на Pythonе, под Windowsом и с PDFками, а также IT-отдел и витамин C.",
		strings.Repeat(russian, 20) + swap("Просто опечатка", "оа", "oa"),
		swap("Всі люди народжуються вільними і рівними у своїй гідності, і всі наділені совістю.", "і", "i"),
		"TNFα and IFNγ act through NFκB and IκBα at 5 μm, as αhelix, βsheet, PPARγ and ERα do, in kΩ.",
		"so sinωt and cosωt give sinαcosα with eiαx, dxνdx, ρgh, hν and tanγsinγ for all α and ν",
		`printf("%cСтрока\tОшибка\eЦвет\aЗвук %pАдрес %xЧисло");`,
		"使用Linux系统和α粒子",
	} {
		if got, words := unmasked(text); got != text || words != 0 {
			t.Errorf("%d words changed: %.300q", words, got)
		}
	}
}

func TestWritesAndOffsets(t *testing.T) {
	plain := strings.Repeat(english, 90)
	disguised := swap(plain, "aeo", "аео")
	rapid.Check(t, func(t *rapid.T) {
		var out strings.Builder
		w := Writer{Out: &out, Locates: true}
		letters, sent, asked, answered := []rune(disguised), 0, 0, 0
		for done := 0; done < len(letters); asked++ {
			at, end := done, min(done+rapid.IntRange(500, 40_000).Draw(t, "size"), len(letters))
			piece := string(letters[at:end])
			_, _ = w.Write([]byte(piece[:1]))
			_, _ = w.Write([]byte(piece[1:]))
			w.Locate(sent, func(offset int) {
				if answered++; offset != at {
					t.Fatalf("letter %d is placed at %d", at, offset)
				}
			})
			done, sent = end, sent+len(piece)
		}
		if err := w.Close(); err != nil || out.String() != plain || answered != asked {
			t.Fatalf("got another text, or %d of %d places: %v", answered, asked, err)
		}
	})
}
