//go:build !linux

package hugepages

import "os"

const hasHugePages = false

func adviseHuge([]byte) {}

// WidenPipe does nothing on this system.
func WidenPipe(*os.File) {}
