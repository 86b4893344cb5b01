package register

import (
	"strings"

	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/table"
)

// Roster reads the columns that a key file names, and panics if it cannot. Warnings and notes go to hear.
func (l List) Roster(f *keyfile.File, hear func(string)) *roster.Roster {
	t := roster.Table{HasID: true, Whole: true, Warn: hear, Note: hear}
	file, err := container.Open(strings.NewReader(l.String()), container.Limits{})
	if err == nil {
		defer file.Close()
		err = t.Read(file, table.Options{Columns: append(f.Names(), "truth")})
	}
	var r *roster.Roster
	if err == nil {
		r, err = roster.New([]*roster.Table{&t}, f)
	}
	if err != nil {
		panic(err)
	}
	return r
}
