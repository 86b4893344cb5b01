package ristretto

// shelfWidth entries of a menu lie side by side, so that one permutation of a
// register picks among them.
const shelfWidth = 8

// A shelf holds affine addends: sum, diff and t2d, limb by limb.
type shelf [3][5][shelfWidth]uint64

// Menus are lists of elements to choose from in secret. They are immutable, and
// safe for concurrent use.
type Menus struct {
	shelves []shelf
	count   int
	// depth is the number of shelves of a menu. The identity fills up the last.
	depth int
}

func emptyMenus(count, width int) *Menus {
	depth := (width + shelfWidth - 1) / shelfWidth
	m := &Menus{make([]shelf, count*depth), count, depth}
	for k := range count {
		last := &m.menu(k)[depth-1]
		for slot := range shelfWidth {
			last[0][0][slot], last[1][0][slot] = 1, 1
		}
	}
	return m
}

func (m *Menus) menu(k int) []shelf { return m.shelves[k*m.depth:][:m.depth] }

// put sets an entry of menu k to one lane of a.
func (m *Menus) put(k, entry int, a *affine, lane int) {
	s, slot := &m.menu(k)[entry/shelfWidth], entry%shelfWidth
	for j := range a.sum {
		s[0][j][slot], s[1][j][slot], s[2][j][slot] = a.sum[j][lane], a.diff[j][lane], a.t2d[j][lane]
	}
}

// NewMenus makes a menu of each width consecutive entries. It panics unless width
// is positive and divides their number.
func NewMenus(entries *Points, width int) *Menus {
	if width < 1 || entries.n%width != 0 {
		panic("ristretto: the entries are not a whole number of menus")
	}
	w := acquireWorkspace()
	defer w.release()
	m := emptyMenus(entries.n/width, width)
	for lo, hi := range pieces(entries.n, batchSize) {
		w.normalize(entries.blocks[lo/lanes:], shapeOf(hi-lo), func(k ops, block int, x, y *element) {
			a := k.toAffine(&w.addend.affine, x, y)
			for lane := range k.n {
				i := lo + block*lanes + lane
				m.put(i/width, i%width, a, lane)
			}
		})
	}
	return m
}

// AddChosen adds to p[i], for every menu k, that menu's entry choices[k*p.Len()+i].
// The choices are secret, so none is refused: one past the end of its menu adds nothing.
func (p *Points) AddChosen(m *Menus, choices []uint16) {
	sameLength(len(choices), m.count*p.n)
	w := acquireWorkspace()
	defer w.release()
	for i, k := range p.each() {
		for menu := range m.count {
			copy(w.choices[:k.n], choices[menu*p.n+i*lanes:])
			w.addChosen(k, &p.blocks[i], m.menu(menu))
		}
	}
	clear(w.choices[:])
}

// addChosen adds to each lane of p the entry that w.choices names.
func (w *workspace) addChosen(k ops, p *point, menu []shelf) {
	active.pointChoose(&w.addend.affine, menu, &w.choices, k.n)
	k.addAffine(p, p, &w.addend.affine)
}
