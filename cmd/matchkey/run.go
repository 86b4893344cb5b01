package main

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/pkg/matchkey"
	"github.com/espresso-psi/espresso/pkg/record"
)

func run(c *cli.Context) error {
	if !c.Bool("suggest") && !c.IsSet("keys") {
		return tool.Usagef("give --suggest to choose keys, or --keys FILE to write records")
	}
	for _, err := range []error{
		tool.Exclusive(c, "suggest", "keys"),
		tool.Needs(c, "column", "suggest"),
		tool.Needs(c, "suggest", "false-links", "kinds"),
		tool.Needs(c, "keys", "format", "guard", "links"),
		tool.Needs(c, "id", "except"),
		tool.Exclusive(c, "links", "guard"),
		tool.Exclusive(c, "links", "format"),
	} {
		if err != nil {
			return err
		}
	}
	if c.Bool("suggest") {
		if err := tool.Needs(c, "keys", "id"); err != nil && !c.IsSet("except") {
			return err
		}
		return writeKeys(c)
	}
	keys, err := readKeys(c.String("keys"))
	if err != nil {
		return fault.FileError(c.String("keys"), err)
	}
	if c.IsSet("links") {
		return writeLinks(c, keys)
	}
	return writeRecords(c, keys)
}

func writeKeys(c *cli.Context) error {
	out, err := tool.OpenOutput(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	tables, err := readTables(c, tool.Strings(c, "column"))
	if err != nil {
		return err
	}
	keys, _, err := matchkey.Suggest(matchkey.Goal{
		FalseLinks: c.Float64("false-links"), Kinds: strings.Fields(strings.ReplaceAll(c.String("kinds"), ",", " ")),
	}, tables...)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(out, keys.String()); err != nil {
		return err
	}
	return out.Commit()
}

// columnsFor returns those that stand for a key file's.
func columnsFor(c *cli.Context, keys *matchkey.Keys) []string {
	if columns := tool.Strings(c, "column"); len(columns) > 0 {
		return columns
	}
	return keys.Columns()
}

func writeLinks(c *cli.Context, keys *matchkey.Keys) error {
	path := c.String("links")
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return fault.FileError(path, err)
		}
		defer file.Close()
	} else if c.NArg() == 0 || slices.Contains(c.Args().Slice(), "-") {
		return tool.Usagef("--links -: the table must then be a file, since stdin has the links")
	}
	links, err := charset.NewReader(file, charset.Options{Warn: func(string) {}}) // PowerShell's > writes UTF-16
	if err != nil {
		return fault.FileError(path, err)
	}
	out, err := tool.OpenOutput(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	tables, err := readTables(c, columnsFor(c, keys))
	if err != nil {
		return err
	}
	if err := keys.WriteLinks(out, links, tables...); err != nil {
		return err
	}
	return out.Commit()
}

func writeRecords(c *cli.Context, keys *matchkey.Keys) error {
	out, err := recordio.NewWriter(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	tables, err := readTables(c, columnsFor(c, keys))
	if err != nil {
		return err
	}
	var records iter.Seq[record.Record]
	if c.IsSet("guard") {
		records, err = keys.Guarded(c.Float64("guard"), tables...)
	} else {
		records, err = keys.Records(tables...)
	}
	if err != nil {
		return err
	}
	for r := range records {
		if err := out.Write(r); err != nil {
			return err
		}
	}
	return out.Close()
}

// readKeys takes a key file in whatever encoding an editor or a mail program has left it.
func readKeys(path string) (*matchkey.Keys, error) {
	const most = 1 << 20
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	decoded, err := charset.NewReader(file, charset.Options{Warn: func(string) {}})
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(decoded, most+1))
	if err != nil {
		return nil, err
	}
	if len(text) > most {
		return nil, errors.New("it is far too long to be a key file")
	}
	return matchkey.ParseKeys(string(text))
}

func readTables(c *cli.Context, columns []string) ([]*matchkey.Table, error) {
	s, err := extract.TableSettings(c)
	if err != nil {
		return nil, err
	}
	except, err := readExceptions(c)
	if err != nil {
		return nil, err
	}
	limits := extract.Limits(c)
	return extract.Gather(c, func(in extract.Input, name string) (*matchkey.Table, error) {
		t, err := matchkey.Read(in.File, matchkey.Options{
			Columns: columns, ID: c.String("id"), Name: name, Nulls: tool.Strings(c, "null"), Dates: c.String("dates"),
			Sheet: s.Sheet, Separator: s.Separator, Quote: s.Quote, Encoding: s.Encoding, Header: s.Header, NoHeader: s.NoHeader,
			MaxSize: limits.Size, MaxUnpacked: limits.Unpacked, MaxLine: limits.Piece, MaxDepth: limits.Depth,
			Except: except, Whole: c.IsSet("links"), Warn: tool.Warn, Note: note,
		})
		if err != nil && !c.IsSet("column") && lacksColumn(err) {
			err = fault.WithHint(err, "if your columns have other names, give them with --column, in the key file's order: "+
				strings.Join(columns, ", ")+"; - stands for one that you lack")
		}
		return t, err
	})
}

// note speaks even where stderr is no terminal, since a log should have what it says.
func note(message string) { _, _ = fmt.Fprintln(os.Stderr, "matchkey: "+message) }

func lacksColumn(err error) bool {
	return strings.Contains(err.Error(), "has no column") || strings.Contains(err.Error(), "has the column")
}
