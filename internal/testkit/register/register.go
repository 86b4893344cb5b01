// Package register invents a population, and two clinics' lists of some of it. Names are as
// skewed as real ones; there are households, twins, and children named after a parent.
package register

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// Columns are those of both lists, after the first: truth, which is the same for one person.
const Columns = "given,surname,born,sex,street,postcode"

type person struct {
	given, surname, sex string
	born                time.Time
	home
}

type home struct{ street, postcode string }

// A stock is words, of which the one of rank k is drawn in proportion to 1/(k+offset).
type stock struct {
	words  []string
	offset float64
}

type world struct {
	*rand.Rand
	givens            map[string]stock // by sex
	surnames, streets stock
	postcodes         int
}

func (w *world) newStock(size int, offset float64, endings string) stock {
	starts := strings.Fields("b br c ch d f g gr h j k l m m n p r s s sh st t th v w a e")
	middles := strings.Fields("al an ar am el en er et il in is ol on or os ul un ur ad ick ob av")
	ends := strings.Fields(endings)
	s := stock{offset: offset}
	for rank := range size {
		word := starts[w.IntN(len(starts))]
		for range 1 + w.IntN(2) + min(rank/3000, 1) {
			word += middles[w.IntN(len(middles))]
		}
		word += ends[w.IntN(len(ends))]
		s.words = append(s.words, strings.ToUpper(word[:1])+word[1:])
	}
	return s
}

func (w *world) draw(s stock) string {
	return s.words[int(s.offset*math.Pow(1+float64(len(s.words))/s.offset, w.Float64())-s.offset)%len(s.words)]
}

func (w *world) chance(p float64) bool { return w.Float64() < p }

func (w *world) newHome() home {
	return home{fmt.Sprintf("%d %s Street", 1+w.IntN(1+w.IntN(200)), w.draw(w.streets)),
		fmt.Sprintf("%05d", 1000+37*w.IntN(1+w.IntN(w.postcodes)))}
}

func (w *world) newPerson(surname string, year int, h home) person {
	sex := []string{"F", "M"}[w.IntN(2)]
	return person{w.draw(w.givens[sex]), surname, sex, time.Date(year, 1, 1+w.IntN(365), 0, 0, 0, 0, time.UTC), h}
}

func (w *world) household() []person {
	year := 1935 + w.IntN(68)
	head := w.newPerson(w.draw(w.surnames), year, w.newHome())
	people := []person{head}
	if w.chance(0.6) {
		people = append(people, w.newPerson(head.surname, year-4+w.IntN(9), head.home))
		if w.chance(0.25) {
			people[1].surname = w.draw(w.surnames)
		}
	}
	for year > 1960 && len(people) < 7 && w.chance(0.55) {
		child := w.newPerson(head.surname, min(year+20+w.IntN(18), 2025), head.home)
		if w.chance(0.03) {
			child.given, child.sex = head.given, head.sex
		}
		people = append(people, child)
		if twin := w.newPerson(head.surname, year, head.home); w.chance(0.03) && twin.given != child.given {
			twin.born = child.born
			people = append(people, twin)
		}
	}
	return people
}

func newWorld(rows int, seed uint64) *world {
	w := &world{Rand: rand.New(rand.NewPCG(seed, 0)), postcodes: min(20+rows/400, 2600)}
	w.givens = map[string]stock{
		"F": w.newStock(3000, 6, "a ia ie y ine elle ette ah en"), "M": w.newStock(2000, 4, "o on us er ard y ias in ew"),
	}
	w.surnames = w.newStock(80_000, 12, "son s er man ton ez ski ley ford i ing berg o ett")
	w.streets = w.newStock(5000, 20, "wood field ton dale by")
	return w
}

// WriteOthers writes a table of so many other people, with no slips, from the population that Write
// draws on for the same rows and seed.
func WriteOthers(to io.Writer, people, rows int, seed uint64) error {
	w := newWorld(rows, seed)
	w.Rand = rand.New(rand.NewPCG(seed, 1))
	list := bufio.NewWriter(to)
	_, _ = list.WriteString("truth," + Columns + "\n") // Flush reports any error
	for written := 0; written < people; {
		for _, p := range w.household() {
			written++
			_, _ = fmt.Fprintf(list, "o%d,%s,%s,%s,%s,%s,%s\n", written, p.given, p.surname, p.born.Format(time.DateOnly), p.sex,
				p.street, p.postcode)
		}
	}
	return list.Flush()
}

// Write writes two CSV tables of so many rows each, about half of them people that both have.
// Each person is in either list or both by a draw of their own, so families are split.
func Write(alice, bob io.Writer, rows int, seed uint64) error {
	w := newWorld(rows, seed)
	lists := [2]*bufio.Writer{bufio.NewWriter(alice), bufio.NewWriter(bob)}
	layouts := [2]string{"02/01/2006", time.DateOnly}
	var written [2]int
	for _, list := range lists {
		_, _ = list.WriteString("truth," + Columns + "\n") // Flush reports any error
	}
	for truth := 0; min(written[0], written[1]) < rows; {
		family := w.household()
		newHome, moved := w.newHome(), w.chance(0.1)
		for _, p := range family {
			truth++
			absent := w.IntN(3) // from this list, or from neither
			for side, list := range lists {
				if side == absent || written[side] == rows {
					continue
				}
				listed := p
				if side == 0 && moved {
					listed.home = newHome
				}
				_, _ = fmt.Fprintf(list, "%d,%s\n", truth, strings.Join(w.typed(listed, layouts[side]), ","))
				written[side]++
			}
		}
	}
	if err := lists[0].Flush(); err != nil {
		return err
	}
	return lists[1].Flush()
}

// typed returns a person's cells, as one clinic has them.
func (w *world) typed(p person, layout string) []string {
	x := w.Float64()
	switch {
	case x < 0.005:
		p.given, p.surname = p.surname, p.given
	case x < 0.015:
		p.given = p.given[:1] + "."
	case x < 0.025:
		p.given += " " + w.draw(w.givens[p.sex])
	case x < 0.035:
		p.surname = w.draw(w.surnames)
	}
	x = w.Float64()
	switch {
	case x < 0.005:
		p.born = time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC)
	case x < 0.015:
		p.born = p.born.AddDate(0, 0, 1+w.IntN(9))
	case x < 0.02:
		p.born = p.born.AddDate(1-2*w.IntN(2), 0, 0)
	case x < 0.03 && p.born.Day() <= 12:
		p.born = time.Date(p.born.Year(), time.Month(p.born.Day()), int(p.born.Month()), 0, 0, 0, 0, time.UTC)
	}
	cells := []string{w.slip(p.given, 0.04), w.slip(p.surname, 0.04), p.born.Format(layout), p.sex,
		w.slip(p.street, 0.06), w.slip(p.postcode, 0.02)}
	for i, blank := range []float64{0.003, 0.002, 0.005, 0.02, 0.03, 0.02} {
		if w.chance(blank) {
			cells[i] = []string{"", "unknown"}[w.IntN(2)]
		}
	}
	return cells
}

func (w *world) slip(text string, chance float64) string {
	if !w.chance(chance) {
		return text
	}
	letters, at := []byte(text), w.IntN(len(text)-1)
	switch w.IntN(4) {
	case 0:
		letters = slices.Delete(letters, at, at+1)
	case 1:
		letters = slices.Insert(letters, at, letters[at])
	case 2:
		letters[at], letters[at+1] = letters[at+1], letters[at]
	default:
		letters[at+1] = letters[w.IntN(len(letters))]
	}
	return string(letters)
}
