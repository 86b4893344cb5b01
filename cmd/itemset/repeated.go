package main

import (
	"flag"
	"strings"

	"github.com/urfave/cli/v2"
)

// A repeated flag keeps each value whole, where the library's would split it at commas.
type repeated struct{ *cli.StringSliceFlag }

func (r repeated) Apply(set *flag.FlagSet) error {
	set.Var(new(values), r.Name, r.Usage)
	return nil
}

type values []string

func (v *values) String() string { return strings.Join(*v, " ") }

func (v *values) Set(value string) error {
	*v = append(*v, value)
	return nil
}

// valuesOf returns the values of a repeated flag.
func valuesOf(c *cli.Context, flag string) []string { return *c.Generic(flag).(*values) }
