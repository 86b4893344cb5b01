package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/pkg/similarity"
)

// parse fails the test unless p is well-formed XML, and returns its text and elements.
func parse(t *testing.T, p *Plot) (texts []string, elements map[string]int, size int) {
	t.Helper()
	var svg bytes.Buffer
	if err := p.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	elements, size = map[string]int{}, svg.Len()
	for d := xml.NewDecoder(&svg); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return texts, elements, size
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			elements[token.Name.Local]++
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func TestBarsAreRankedAndNamesStayText(t *testing.T) {
	var p Plot
	for j, name := range []string{"<script>alert(1)</script>", "a&b\x1b\xff", "best"} {
		p.Add(similarity.Row{A: "query", B: name, IndexB: j, Score: similarity.Rule{}.Sketches(10+40*j, 100, 0, 0)})
	}
	texts, elements, _ := parse(t, &p)
	order := []int{slices.Index(texts, "best"), slices.Index(texts, `a&b\x1b\xff`),
		slices.Index(texts, "<script>alert(1)</script>")}
	if order[0] < 0 || !slices.IsSorted(order) || elements["script"] > 0 || elements["path"] != 3 {
		t.Errorf("names at %v; elements %v", order, elements)
	}
}

func TestALargeMapKeepsEveryLabel(t *testing.T) {
	var p Plot
	for n := range 500 * 500 {
		i, j, shared := n/500, n%500, n%7
		if i == 123 && j == 456 {
			shared = 90
		}
		p.Add(similarity.Row{A: fmt.Sprint("a", i), B: fmt.Sprint("b", j), IndexA: i, IndexB: j,
			Score: similarity.Rule{}.Sets(shared, 100, 100)})
	}
	texts, elements, size := parse(t, &p)
	first := slices.IndexFunc(texts, func(s string) bool { return strings.Contains(s, " · ") })
	if !slices.Contains(texts, "a499") || !slices.Contains(texts, "b499") || elements["text"] < 1000 ||
		texts[first] != "0.818\u2003a123 · b456" || size > 5<<20 {
		t.Errorf("%d bytes, elements %v, the best pair %q", size, elements, texts[first])
	}
}

func TestPairsWithNoScore(t *testing.T) {
	for rows, want := range map[int]string{0: "No pair to show.", 2: "too little overlap", 4: "no row or no score"} {
		var p Plot
		for n := range rows {
			p.Add(similarity.Row{A: "a", B: "b", IndexA: n / 2, IndexB: n % 2})
		}
		if texts, _, _ := parse(t, &p); !slices.Contains(texts, want) || strings.Contains(strings.Join(texts, ""), "NaN") {
			t.Errorf("%d rows: %q", rows, texts)
		}
	}
}

func TestAHugeMapHoldsFewPairsAndShowsTheBest(t *testing.T) {
	const side = 1500
	for _, within := range []bool{false, true} {
		p := Plot{Within: within}
		r, names := similarity.Row{}, make([]string, side)
		for i := range names {
			names[i] = fmt.Sprint("r", i)
		}
		for r.IndexA, r.A = range names {
			for r.IndexB, r.B = range names {
				r.Jaccard = figure{Value: 0.01, Known: true}
				if v, planted := map[int]float64{7: 0.7, 1490: 0.9}[r.IndexA]; planted && r.IndexB == 1499 {
					r.Jaccard.Value = v
				}
				if !within || r.IndexA < r.IndexB {
					p.Add(r)
				}
			}
		}
		texts, elements, size := parse(t, &p)
		first := slices.Index(texts, "0.900\u2003r1490 · r1499")
		if first < 0 || slices.Index(texts, "0.700\u2003r7 · r1499") < first ||
			elements["circle"] != listed || size > 4<<20 {
			t.Errorf("%d bytes, elements %v, the best pair at %d", size, elements, first)
		}
		early, mirrored := p.blocks.best[7/4][1499/4], p.blocks.best[1499/4][7/4]
		if cap(p.pairs) > 10*mostBars || early != 0.7 || (mirrored == 0.7) != within {
			t.Errorf("%d pairs are held, and the early pair's blocks show %v and %v", cap(p.pairs), early, mirrored)
		}
	}
}
