//go:build unix && !linux && !darwin

package shell

// On these systems only the shell itself is ended.
func processes() []process         { return nil }
func hasVariable(int, string) bool { return false }
