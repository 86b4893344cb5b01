//go:build !amd64 || purego

package cpupath

// CanRun reports whether this build has the path.
func CanRun(path string) bool { return path == Portable }
