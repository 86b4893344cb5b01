//go:build !unix

package atomicfile

// KeepAccess does nothing where a new file takes its access from its folder.
func (*File) KeepAccess() error { return nil }
