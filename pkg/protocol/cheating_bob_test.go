package protocol

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// scripted plays a Bob who reads one whole request, sends a response made for it,
// and counts what more Alice writes.
func scripted(t *testing.T, alice *Alice, emit func(similarity.Row) error, answer func(request []byte) []byte) (unread, more int, err error) {
	fromAlice, toBob := io.Pipe()
	fromBob, toAlice := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		var request bytes.Buffer
		in := wire.NewReader(io.TeeReader(fromAlice, &request))
		rt.Must(wire.ReadMap[hello](in, wire.Hello))
		rt.Must(0, in.Skip(1<<30))
		response := answer(request.Bytes())
		n, _ := toAlice.Write(response)
		_ = toAlice.Close()
		extra, _ := io.Copy(io.Discard, fromAlice)
		unread, more = len(response)-n, int(extra)
	}()
	err = alice.Ask(t.Context(), fromBob, toBob, emit)
	_, _ = fromBob.Close(), toBob.Close()
	<-done
	return unread, more, err
}

// altered returns a response with its data changed, under good checksums.
func altered(response []byte, change func(data []byte)) []byte {
	header := rt.Must(wire.ReadMap[accept](wire.NewReader(bytes.NewReader(response)), wire.Accept))
	_, data := content(response)
	change(data)
	return message(wire.Accept, header, data)
}

// Bob spoils the lock on E(0, 1), which only an Alice with the symbol 1 there needs whole.
func TestASpoiledLockDoesNotShowOnTheWire(t *testing.T) {
	t.Parallel()
	form := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 16, Alphabet: 2}
	his := rt.Vectors(rt.Rand(19), form, 3*batchSize()/2)
	for _, c := range []Config{{}, {YesNo: new(0.3)}} {
		bob := rt.Must(NewBob(his, c))
		for symbol := range byte(2) {
			hers := differing(his[0], 0)
			hers.Vector.Symbols[0] = symbol
			var rows []similarity.Row
			alice := rt.Must(NewAlice(records{hers}, Query{Sealed: true}))
			unread, more, err := scripted(t, alice, rt.Collect(&rows), func(request []byte) []byte {
				return altered(rt.Must(respond(bob, request)).Bytes(), func(data []byte) { data[48+32] ^= 1 })
			})
			if unread != 0 || more != 0 {
				t.Errorf("with symbol %d she left %d bytes unread, and wrote %d more", symbol, unread, more)
			}
			if spoiled := symbol == 1; spoiled != errors.Is(err, sealed.ErrSpoiled) || spoiled != (len(rows) == 0) {
				t.Errorf("with symbol %d: %d rows, %v", symbol, len(rows), err)
			}
		}
	}
}

func TestSheReadsToTheEndWhateverFails(t *testing.T) {
	t.Parallel()
	hers := records{rt.Range(0, 3)}
	his := slices.Repeat(records{rt.Range(0, 100)}, batchSize()/25)
	bob, full := rt.Must(NewBob(his, Config{})), errors.New("the disk is full")
	for want, c := range map[error]struct {
		emit   func(similarity.Row) error
		change func([]byte)
	}{
		full: {func(similarity.Row) error { return full }, func([]byte) {}},
		sealed.ErrInvalidPoint: {
			func(similarity.Row) error { return errors.New("a row came") },
			func(data []byte) { data[4*len(his)] |= 1 },
		},
	} {
		unread, more, err := scripted(t, rt.Must(NewAlice(hers, Query{Sealed: true})), c.emit, func(request []byte) []byte {
			return altered(rt.Must(respond(bob, request)).Bytes(), c.change)
		})
		if unread != 0 || more != 0 || !errors.Is(err, want) {
			t.Errorf("%d bytes unread, %d more written, and %v where %v was due", unread, more, err, want)
		}
	}
}

func TestADemandAfterAcceptingMakesHerAskNothingMore(t *testing.T) {
	t.Parallel()
	s := scenarios()["sets"]
	alice := rt.Must(NewAlice(s.hers, s.query))
	_, more, err := scripted(t, alice, rt.Collect(new([]similarity.Row)), func([]byte) []byte {
		var response bytes.Buffer
		out := wire.NewWriter(&response)
		rt.Must(0, wire.WriteMap(out, wire.Accept, accept{Version: version, ID: alice.hello.ID, Records: 1, Sizes: true}))
		rt.Must(0, (&Refusal{Code: SealedOnly}).send(out))
		return response.Bytes()
	})
	if _, refused := errors.AsType[*Refusal](err); !refused || more != 0 {
		t.Errorf("she wrote %d more bytes, and ended with %v", more, err)
	}
}

// Were she to decrypt while she still had more to write, he could see by whether the
// rest arrives if his answer had opened.
func TestAnAnswerBeforeTheRequestHasEndedIsNotOpened(t *testing.T) {
	t.Parallel()
	s := scenarios()["sealed vectors"]
	for _, spoil := range []byte{0, 1} {
		var request bytes.Buffer
		alice := rt.Must(NewAlice(s.hers, s.query))
		twin := rt.Must(NewAlice(s.hers, s.query))
		twin.hello, twin.asker = alice.hello, alice.asker
		rt.Must(0, twin.WriteRequest(t.Context(), &request))
		response := altered(rt.Must(respond(rt.Must(NewBob(s.his, Config{})), request.Bytes())).Bytes(), func(data []byte) {
			data[sealed.GateSize(s.hers[0].Form())-1] ^= spoil
		})
		unread, stuck := io.Pipe()
		var rows []similarity.Row
		err := alice.Ask(t.Context(), bytes.NewReader(response), stuck, rt.Collect(&rows))
		_ = unread.Close()
		if len(rows) > 0 || err == nil || !strings.Contains(err.Error(), "has not ended") {
			t.Errorf("%d rows, %v", len(rows), err)
		}
	}
}

func TestSheWorksOnAfterAFailure(t *testing.T) {
	t.Parallel()
	key, points := sealed.NewKey(), 0
	in := wire.NewReader(bytes.NewReader(message(wire.Accept, accept{}, bytes.Repeat([]byte{0xff}, 3*38))))
	rt.Must(wire.ReadMap[accept](in, wire.Accept))
	r := &receiving{alice: &Alice{}, in: in, spoiled: sealed.ErrSpoiled}
	rt.Must(0, unseal(t.Context(), r, key,
		opening[bool]{size: 3 * 38, stride: 38, open: func(locks []byte) ([]bool, error) {
			opened, err := key.Open(locks, sealed.LockShape{Tags: 1, TagSize: 6})
			points = len(opened)
			return opened, err
		}}))
	if err := r.batch.flush(t.Context()); err != nil || points != 3 {
		t.Errorf("she tried %d locks; %v", points, err)
	}
}

func TestImpossibleSealedAnswersGiveNoRow(t *testing.T) {
	t.Parallel()
	vectors, sets := scenarios()["sealed vectors"], largeScenarios()["sealed sets"]
	for _, c := range []struct {
		scenario
		terms accept
		want  string
	}{
		{vectors, accept{Noise: 1}, "does not go with the query"},
		{scenarios()["sets"], accept{Noise: 1}, "does not go with the query"},
		{sets, accept{YesNo: &yesNoTerms{Tags: 1}}, "does not go with the query"},
		{sets, accept{Noise: 1e-9}, "epsilon"},
		{vectors, accept{YesNo: &yesNoTerms{}}, "0 tags"},
		{vectors, accept{YesNo: &yesNoTerms{Tags: 1 << 40}}, "tags in a lock"},
		{vectors, accept{YesNo: &yesNoTerms{Tags: 1, Rotations: 4}}, "full circle"},
	} {
		alice := rt.Must(NewAlice(c.hers, c.query))
		c.terms.Version, c.terms.ID, c.terms.Records, c.terms.Sizes = version, alice.hello.ID, 1, true
		if _, err := replay(alice, message(wire.Accept, c.terms)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error with %q, got %v", c.want, err)
		}
	}
	alice := rt.Must(NewAlice(vectors.hers, vectors.query))
	r := &receiving{alice: alice, layout: layout{parameters: alice.hello.Query}, emit: rt.Collect(new([]similarity.Row))}
	if err := r.emitCounters(0, 0, []int{2*7 + 3}); !errors.Is(err, sealed.ErrSpoiled) {
		t.Errorf("more differ than are valid: %v", err)
	}
}
