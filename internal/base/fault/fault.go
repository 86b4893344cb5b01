// Package fault attaches to an error what a tool needs in order to act on it:
// what mends it, whose fault it was, and whether a converter could help.
package fault

import (
	"errors"
	"fmt"
	"io/fs"
)

type hinted struct {
	error
	hint string
}

func (h hinted) Unwrap() error { return h.error }
func (h hinted) Hint() string  { return h.hint }

// WithHint returns err with the text of its "hint:" line.
func WithHint(err error, hint string) error {
	if err == nil || hint == "" {
		return err
	}
	return hinted{err, hint}
}

// Hint returns the outermost hint in err's chain, or "".
func Hint(err error) string {
	var h interface{ Hint() string }
	if errors.As(err, &h) {
		return h.Hint()
	}
	return ""
}

type remote struct{ error }

func (r remote) Unwrap() error { return r.error }

// Remote marks err as a failure of the peer or the network, not of local input.
func Remote(err error) error {
	if err == nil {
		return nil
	}
	return remote{err}
}

// IsRemote reports whether err's chain was marked by Remote.
func IsRemote(err error) bool {
	_, ok := errors.AsType[remote](err)
	return ok
}

type unsupported struct{ error }

func (u unsupported) Unwrap() error { return u.error }

// Unsupported marks err as the refusal of a sound file in a form that is not
// read, which another program could convert. Damage and passed limits are not.
func Unsupported(err error) error {
	if err == nil {
		return nil
	}
	return unsupported{err}
}

// IsUnsupported reports whether err's chain was marked by Unsupported.
func IsUnsupported(err error) bool {
	_, ok := errors.AsType[unsupported](err)
	return ok
}

type damaged struct{ error }

func (d damaged) Unwrap() error { return d.error }

// Damagedf returns the refusal of a file that is damaged or cut off, which another
// program may yet read. It must not wrap the error for a passed limit.
func Damagedf(format string, args ...any) error { return damaged{fmt.Errorf(format, args...)} }

// IsDamaged reports whether err's chain has an error of Damagedf.
func IsDamaged(err error) bool {
	_, ok := errors.AsType[damaged](err)
	return ok
}

// IsConvertible reports whether a converter should get a chance at the file that err refuses.
func IsConvertible(err error) bool { return IsUnsupported(err) || IsDamaged(err) }

// FileError returns err as "path: why", without the system call's name.
func FileError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && Hint(err) == "" {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Cause returns err without the path and the system call that it may name.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
