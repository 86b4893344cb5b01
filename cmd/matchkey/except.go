package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/table"
)

// readExceptions returns the ids in the files of --except, or nil if there is no such file.
func readExceptions(c *cli.Context) (ids []string, err error) {
	for _, path := range tool.Strings(c, "except") {
		if ids == nil {
			ids = []string{}
		}
		err := readIDs(c, path, func(values [][]byte) { ids = append(ids, string(values[0])) })
		if err != nil && !errors.Is(err, table.ErrNoRows) && !errors.Is(err, container.ErrEmpty) { // no one may have opted out yet
			return nil, fmt.Errorf("--except %w", fault.FileError(path, err))
		}
	}
	return ids, nil
}

// readIDs takes a list, or a table that has the column of --id.
func readIDs(c *cli.Context, path string, emit table.Emit) error {
	stored, err := os.Open(path)
	if err != nil {
		return err
	}
	defer stored.Close()
	file, err := container.Open(stored, extract.Limits(c))
	if err != nil {
		return err
	}
	defer file.Close()
	return table.Read(file, table.Options{
		Columns: []string{c.String("id")}, OrList: true, Except: true,
		Warn: func(message string) { tool.Warn("--except " + path + ": " + message) },
	}, emit)
}
