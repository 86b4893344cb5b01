package cell

import "strings"

var (
	male   = set("m male man boy 1 mannlich maennlich masculin masculino homme hombre maschio")
	female = set("f w female woman girl 2 weiblich feminin femenino feminino femme mujer femmina v vrouw")
	// Key file 1 lacks these.
	moreMale   = set("h varon homem uomo mann mand mies erkek mezczyzna muz м муж мужскои 男 男性 남")
	moreFemale = set("k z mulher donna frau kvinna kvinne kvinde nainen kadin kobieta zena ж жен женскии 女 女性 여")
)

func (c *Cleaner) appendSex(dst, words []byte) []byte {
	if sex, settled := c.sexes[string(words)]; settled {
		if sex == 0 {
			return dst
		}
		return append(dst, sex)
	}
	switch {
	case male[string(words)], !c.Old && moreMale[string(words)]:
		return append(dst, 'm')
	case female[string(words)], !c.Old && moreFemale[string(words)]:
		return append(dst, 'f')
	}
	return dst
}

// SettleSexes learns what the codes mean that differ by language, from a column's heading and
// how often it has each value. M is a man beside F, and a woman (mujer) beside H.
func (c *Cleaner) SettleSexes(heading string, counts map[string]int) {
	seen := map[string]int{}
	for value, n := range counts {
		seen[string(c.words(nil, trimFraction([]byte(value))))] += n
	}
	switch {
	case seen["h"] > seen["f"] && seen["h"] > 0:
		c.sexes = map[string]byte{"m": 'f'}
	case seen["v"] > seen["f"] && strings.Contains(strings.ToLower(heading), "sexo"):
		c.sexes = map[string]byte{"v": 'm', "m": 'f'}
	case seen["e"] > seen["m"] && seen["k"] > 0:
		c.sexes = map[string]byte{"e": 'm'}
	case seen["0"] > seen["2"] && 4*seen["0"] > seen["1"]: // either may be the men
		c.sexes = map[string]byte{"1": 0}
	}
}
