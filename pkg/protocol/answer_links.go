package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/pkg/record"
)

type linksKind struct{}

func (linksKind) chosenBy(c Config) string {
	return cmp.Or(setting.ServeJoin.If(c.Answers&Join != 0), setting.ServeFast.If(c.Answers&FastJoin != 0))
}

func (k linksKind) complete(c *Config) error {
	own := k.chosenBy(*c)
	switch {
	case c.Answers&^(anyJoin|Items) != 0:
		return conflict(own, setting.ServeSealed.String())
	case c.MinItems > 0:
		return conflict(own, setting.MinItems.String())
	case c.Shard != Shard{}:
		return fault.WithHint(conflict(own, setting.Shard.String()),
			"let each Bob serve the whole collection, and Alice deals the work among them")
	}
	return nil
}

func (linksKind) offer(b *Bob) (answer, error) {
	plain := joinkey.Positions(b.form.Recipe) == 0
	switch {
	case b.form.Kind != record.KindSet:
		return nil, fault.WithHint(fmt.Errorf("a join is of key records or sets, and he serves a %s", b.form), recipe.HowToJoin(b.form))
	case plain && b.config.Answers&Items == 0:
		return nil, fault.WithHint(errors.New("a join of plain sets shows Alice which items they share"),
			"consent to that with "+setting.ServeItems.String()+recipe.OrBands(b.form))
	}
	table, err := joinkey.NewTable(b.records)
	if err != nil {
		return nil, err
	}
	l := links{collection: join.NewCollection(table), sizes: plain || b.config.RevealSize}
	l.countEntries(b)
	for _, r := range b.records {
		if b.config.RevealNames {
			l.LongestName = max(l.LongestName, len(r.Name))
		}
	}
	if b.config.MaxItems == usualLimit {
		b.config.MaxItems = max(usualMaxItems, 2*int64(l.Entries)*int64(table.Parts()))
	}
	b.config.Answers &= anyJoin
	return l, l.check(len(b.records))
}

func (l *links) countEntries(b *Bob) {
	l.Entries = len(b.records)
	for j := 0; j < len(b.records) && l.collection.Plain(); j++ {
		l.Entries += padded(b.records[j].Size(), b.config.Pad) - 1
	}
}

// narrow leaves the longest name as it is, or it would show that of a few records.
func (l links) narrow(some *Bob, places []int) answer {
	table, _ := joinkey.NewTable(some.records) // all of them made one
	l.collection = l.collection.Subset(table, places)
	l.countEntries(some)
	return l
}

func (linksKind) announced(p *layout, terms accept) (answer, error) {
	t := terms.Join
	switch {
	case (t != nil) != (p.protocol.id&anyJoin != 0):
		return nil, errWrongKind
	case t == nil:
		return nil, nil
	case joinkey.Positions(p.Form.Recipe) > 0 && t.Entries != terms.Records, terms.Shards != 0:
		return nil, errors.New("it does not declare an entry for each record of a whole collection")
	}
	return links{joinTerms: *t}, t.check(terms.Records)
}

func (t joinTerms) check(records int) error {
	const longest = 1 << 16
	switch {
	case t.Entries < records || t.Entries > math.MaxInt32:
		return fmt.Errorf("a join cannot have %d items in %d records", t.Entries, records)
	case t.LongestName < 0 || t.LongestName > longest:
		return fmt.Errorf("a name has %d bytes, and in a join it may have at most %d", t.LongestName, longest)
	}
	return nil
}

// links are the pairs that share a key, and which keys those are.
type links struct {
	joinTerms
	// These are Bob's alone. sizes says whether his cards have them.
	collection *join.Collection
	sizes      bool
}

// Crowded returns the number of keys that a joining Bob treats as missing, since more
// than 1,000 of his records have each.
func (b *Bob) Crowded() int {
	if l, joins := b.answer.(links); joins {
		return l.collection.Crowded
	}
	return 0
}

// checkJoin comes before his other checks, whose hints would mislead.
func (q *answering) checkJoin() error {
	joins, asked := q.config.Answers&anyJoin != 0, q.layout.protocol.id&anyJoin != 0
	switch {
	case joins && !asked:
		return refusef(Policy, askWith(q.form)+", with "+setting.AskJoin.String()+", which needs release 1.2 or later",
			"Bob answers only joins")
	case !joins && asked:
		return refusef(Policy, "leave out "+setting.AskJoin.String()+", or ask Bob to serve with "+setting.ServeJoin.String()+
			wordsIf(q.layout.protocol.id == FastJoin, " and "+setting.ServeFast.String()), "Bob does not answer joins")
	case q.layout.protocol.id&^q.config.Answers == FastJoin:
		return refusef(Policy, "leave out "+setting.AskFast.String()+", or ask Bob to add "+setting.ServeFast.String(),
			"Bob does not answer fast joins")
	}
	return nil
}

func (l links) admit(*answering) (answer, error) { return l, nil }

func (l links) announce(t *accept) {
	t.Join, t.Sizes = &l.joinTerms, l.sizes
	t.Padded = t.Padded && l.collection.Plain()
}

func (q *answering) newJoinAnswer() *join.Answer {
	return q.layout.answer.(links).collection.NewAnswer(len(q.records))
}

// endAndSendCards reads the end of the request, and is step 2.
func (q *answering) endAndSendCards(answer *join.Answer) error {
	if err := q.endAndBegin(); err != nil {
		return err
	}
	return answer.Cards(q.layout.join().cardSize(), q.card, q.out)
}

func (q *answering) card(j int) join.Card {
	l, card := q.layout.answer.(links), join.Card{Number: j}
	if l.sizes {
		card.Size = padded(q.sizes[j], q.config.Pad)
	}
	if q.config.RevealNames {
		card.Name = q.names[j]
	}
	return card
}

func (l links) keys() string { return cmp.Or(wordsIf(l.collection.Plain(), "items"), "keys") }

func (l links) tells(layout) string {
	words := fmt.Sprintf("for each of her %s, which of your records have it", l.keys())
	if l.collection.Plain() {
		words += ", and the sizes of those (rounded up, if you pad)"
	}
	return words
}

func (l links) caution(layout) string {
	bound := "a budget"
	if l.collection.Plain() {
		bound = "only " + setting.MaxItems.String()
	}
	return fmt.Sprintf("%s that she guesses are tried against all your records; %s bounds her guesses in a query", l.keys(), bound)
}

func (l links) exposure(*Bob) string {
	return "an answer says, " + l.tells(layout{}) + "; " + l.caution(layout{})
}
