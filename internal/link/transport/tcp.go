package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// CheckAddress reports why address is not HOST:PORT.
func CheckAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return fault.WithHint(fmt.Errorf("%s: not an address", address),
			"write HOST:PORT, such as 127.0.0.1:7000 or [::1]:7000")
	}
	return nil
}

// ErrUnreachable marks a failure to connect, which a later try may not meet.
var ErrUnreachable = errors.New("cannot connect")

// Dial makes one attempt to connect.
func Dial(ctx context.Context, address string, timeout time.Duration) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, fault.Remote(fault.WithHint(fmt.Errorf("%w: %w", ErrUnreachable, Cause(err)),
			"start Bob there (psica-bob --listen ADDR FILE), or give him time to start with --wait 30s"))
	}
	return conn, nil
}

// Cause strips a network error of the addresses and the system call.
func Cause(err error) error {
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}
