//go:build unix && !linux

package atomicfile

import "os"

func copyAccessList(string, *os.File) bool { return false }
