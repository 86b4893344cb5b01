package client

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// askInBatches fetches every answer, and only then, with every connection closed, opens
// them. So nothing that a Bob can see depends on what they hold.
func (c *Client) askInBatches(ctx context.Context, routes []route) (err error) {
	if c.Query.Rule == (similarity.Rule{}) {
		c.Query.Rule = similarity.NewRule(c.Records[0])
	}
	c.Query.Partial = c.Partial
	dealt, err := c.dealt(len(routes))
	if err != nil {
		return err
	}
	var file *resumeFile
	if c.Resume != "" {
		if file, err = openResume(c.Resume, c.Records, c.Query); err != nil {
			return err
		}
		defer file.close()
		if routes == nil {
			routes = file.routes()
			dealt = dealt || len(routes) == 1
		}
	}
	fetchers, m := c.fetchers(routes, dealt, file)
	failures := make([]error, len(fetchers))
	var group sync.WaitGroup
	for n, f := range fetchers {
		defer f.store.close()
		group.Go(func() { failures[n] = f.explain(f.run(ctx)) })
	}
	group.Wait()
	if err := cmp.Or(failures...); err != nil {
		return err
	}
	if file != nil {
		versions := map[source]protocol.Terms{}
		for _, f := range fetchers {
			if f.store.filed = nil; !c.Partial { // they are read again from the file
				versions[f.store.bob] = *f.version.terms
			}
		}
		if err := file.release(versions); err != nil {
			return err
		}
	}
	return c.open(ctx, fetchers, m)
}

// fetchers returns one for each collection and, if there are several, the merge of their rows.
func (c *Client) fetchers(routes []route, dealt bool, file *resumeFile) (fetchers []*fetcher, m *merge) {
	store := func(n, bobs int) *answerStore {
		return &answerStore{file: file, bob: sourceOf(n, routes[n]), bobs: bobs, warn: c.Warn}
	}
	if dealt {
		return []*fetcher{{client: c, routes: routes, store: store(0, len(routes)), accept: c.accept, progress: c.Progress}}, nil
	}
	m = c.newMerge(routes)
	for n, p := range m.peers {
		fetchers = append(fetchers, &fetcher{client: c, routes: routes[n : n+1], store: store(n, 1), accept: p.accept, progress: p.progress})
	}
	return fetchers, m
}

func (c *Client) open(ctx context.Context, fetchers []*fetcher, m *merge) error {
	open := func(ctx context.Context, f *fetcher, progress func(done, total int64), emit func(similarity.Row) error) error {
		if c.Partial && len(f.answers()) == 0 {
			return nil
		}
		err := protocol.Open(ctx, c.Records, c.Query, f.answers(), progress, emit)
		if c.Resume != "" && fault.IsRemote(err) {
			err = fault.WithHint(err, fmt.Sprintf("%s is damaged, or Bob sent a bad answer; to ask again remove it, "+
				"though a Bob who cheated would learn something from that", c.Resume))
		}
		return blame(f.routes[0].name, err)
	}
	if m == nil {
		return open(ctx, fetchers[0], c.Progress, c.Emit)
	}
	return m.run(ctx, func(ctx context.Context, p *peer) error { return open(ctx, fetchers[p.index], p.progress, p.push) })
}
