//go:build !linux

package spool

import "os"

func allocate(*os.File, int64, int64) bool { return true }
