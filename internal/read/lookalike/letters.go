package lookalike

import (
	"strings"
	"sync"
	"unicode"
)

// A script is an alphabet whose letters have twins in the others.
type script int

const (
	latin script = iota
	cyrillic
	greek
	targets // the scripts before this are those that a word may be restored to

	other = targets
	none  = other + 1
)

func scriptOf(r rune) script {
	switch {
	case 'А' <= r && r <= 'я':
		return cyrillic
	case r < 0x80 || unicode.Is(unicode.Latin, r):
		return latin
	case unicode.Is(unicode.Cyrillic, r):
		return cyrillic
	case unicode.Is(unicode.Greek, r):
		return greek
	case unicode.Is(unicode.Armenian, r):
		return other
	}
	return none
}

// The letters that look alike, with a space after each group. The first letter of a script
// in a group is the one that the others stand for. Those of faint look so only in some fonts,
// and formulas mix them with Latin letters.
const (
	exact = "aа cсϲ dԁ eе hһհ iі jјϳ lӏ oоοօ pр qԛ sѕ uս wԝ xх yу ëё ïї èѐ óό " +
		"AАΑ BВΒ CСϹ EЕΕ HНΗ IІΙӀ JЈͿ KКΚ MМΜ NΝ OОΟՕ PРΡ QԚ SЅ TТΤ WԜ XХΧ YҮΥ YУ ZΖ ËЁ ÏЇΪ ГΓ ПΠ ФΦ "
	faint = "aаα iіι kкκ pрρ uυ vνѵ xхχ yуγ tтτ eеε nпηո wω mм bь rг hн uи "
	// No letter is taken for one of these. Ukrainians, for one, have long typed a Latin i.
	rare = "ϲԁһіјϳӏԛѕԝїѐϹІӀЈͿԚЅԜҮЇѵ"
)

// A twin is the letter that another looks like.
type twin struct {
	letter rune
	exact  bool
}

// twinOf returns the letter of s that one of another script looks like, or the zero value.
func twinOf(r rune, s script) twin {
	if into := twins()[s]; int(r) < len(into) {
		return into[r]
	}
	return twin{}
}

var twins = sync.OnceValue(func() [][]twin {
	const afterArmenian = 0x590
	into := make([][]twin, targets)
	for s := range into {
		into[s] = make([]twin, afterArmenian)
		var group []rune
		for at, r := range exact + faint {
			if r != ' ' {
				group = append(group, r)
				continue
			}
			addGroup(into[s], script(s), group, at < len(exact))
			group = group[:0]
		}
	}
	return into
})

func addGroup(twins []twin, s script, group []rune, exact bool) {
	for _, own := range group {
		for _, r := range group {
			if scriptOf(own) == s && scriptOf(r) != s && twins[r].letter == 0 && !strings.ContainsRune(rare, own) {
				twins[r] = twin{own, exact}
			}
		}
	}
}
