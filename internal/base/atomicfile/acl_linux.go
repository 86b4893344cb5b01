package atomicfile

import (
	"encoding/binary"
	"os"

	"golang.org/x/sys/unix"
)

// copyAccessList gives a file the POSIX access list of another, less what that
// grants to everyone, and reports whether there was one.
func copyAccessList(from string, to *os.File) bool {
	const attribute = "system.posix_acl_access"
	// After a version of 4 bytes, an entry is a tag and rights of 2 bytes each, and an id of 4.
	const versionSize, entrySize, everyone = 4, 8, 0x20
	list := make([]byte, 4<<10)
	n, err := unix.Getxattr(from, attribute, list)
	if err != nil {
		return false
	}
	for at := versionSize; at+entrySize <= n; at += entrySize {
		if binary.LittleEndian.Uint16(list[at:]) == everyone {
			clear(list[at+2 : at+4])
		}
	}
	return unix.Fsetxattr(int(to.Fd()), attribute, list[:n], 0) == nil
}
