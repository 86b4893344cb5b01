package main

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/history"
	"github.com/espresso-psi/espresso/internal/cli/rowprint"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/budget"
	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
)

// limits is the value of --max-queries: the rates, and how each was typed.
type limits struct {
	rates budget.Rates
	typed []string
}

func (l *limits) String() string { return strings.Join(l.typed, ", ") }

func (l *limits) Set(text string) error {
	l.typed = append(l.typed, text)
	return l.rates.Set(text)
}

func limitsOf(c *cli.Context) *limits { return c.Generic("max-queries").(*limits) }

func newBudget(c *cli.Context) *budget.Budget {
	return budget.New(limitsOf(c).rates, c.String("ledger"))
}

// formatFlags leaves out -o, which he has anyway.
func formatFlags() []cli.Flag {
	return slices.DeleteFunc(rowprint.Flags(), func(f cli.Flag) bool { return f.Names()[0] == "output" })
}

// balance prints a row for each asker and limit.
func balance(c *cli.Context) error {
	out, err := rowprint.Open(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	accounts, err := accountsOf(c)
	if err != nil {
		return err
	}
	if err := complete(c, accounts); err != nil {
		return err
	}
	columns := []string{"asker", "limit", "used", "left"}
	// Rows with no header are read by position, and so gain a field only where that is asked for.
	if slices.ContainsFunc(accounts, func(a budget.Account) bool { return a.Name != "" }) && (!c.Bool("no-header") || c.IsSet("allow")) {
		columns = append(columns, "name")
	}
	out.Start(columns)
	l := limitsOf(c)
	for _, a := range accounts {
		for i, rate := range l.rates {
			used := a.Used(rate)
			err := out.Print([]rowprint.Cell{
				rowprint.Text(a.Asker), rowprint.Text(l.typed[i]), rowprint.Integer(used), rowprint.Integer(max(rate.N-used, 0)),
				rowprint.Text(a.Name),
			}[:len(columns)])
			if err != nil {
				return err
			}
		}
	}
	return out.Close()
}

// complete adds to the accounts what --history and --allow know.
func complete(c *cli.Context, accounts []budget.Account) (err error) {
	var loads []history.Load
	var names pinnedtls.Peers
	if c.IsSet("history") {
		loads, err = history.Loads(c.String("history"))
	} else if slices.ContainsFunc(accounts, budget.Account.Scoped) {
		tool.Warn("the ledger has charges under a history, which are counted here against every record; add --history FILE")
	}
	if err == nil && c.IsSet("allow") {
		names, err = user.LoadPeers(tool.Strings(c, "allow")...)
	}
	for i, a := range accounts {
		accounts[i].Loads, accounts[i].Name = loads, cmp.Or(names[a.Asker], a.Name)
	}
	return err
}

// accountsOf returns that of --asker, or else all in the ledger.
func accountsOf(c *cli.Context) ([]budget.Account, error) {
	b := newBudget(c)
	_, err := os.Stat(c.String("ledger"))
	absent := errors.Is(err, fs.ErrNotExist)
	if absent {
		tool.Warn(c.String("ledger") + ": there is no such ledger, so nothing has been charged to it")
		b = budget.New(limitsOf(c).rates, "")
	}
	switch {
	case c.IsSet("asker"):
		account, err := b.Account(c.String("asker"))
		return []budget.Account{account}, err
	case absent:
		return nil, nil
	}
	return b.Accounts()
}
