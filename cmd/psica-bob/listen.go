package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
	"github.com/espresso-psi/espresso/internal/link/server"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

func listen(c *cli.Context, from source) error {
	address, err := listenAddress(c)
	if err != nil {
		return err
	}
	config, allowed, err := serverConfig(c)
	if err != nil {
		return err
	}
	reloads := make(chan os.Signal, 1)
	signal.Notify(reloads, syscall.SIGHUP)
	bob, err := loadToListen(c, from, config.Identity)
	if err != nil {
		return err
	}
	l, err := net.ListenTCP(network(address), address)
	if err != nil {
		return fault.Remote(fault.WithHint(fmt.Errorf("%s: cannot listen: %w", c.String("listen"), transport.Cause(err)),
			"choose another address; port 0 takes a free port"))
	}
	s := server.New(bob, config)
	s.Allow(allowed)

	signal.Ignore(syscall.SIGPIPE) // he outlives whoever reads his stderr
	ctx, stop := signal.NotifyContext(c.Context, syscall.SIGTERM, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop) // so that a second signal ends him at once
	go func() {
		for range reloads {
			reload(c, from, config.Identity, s)
		}
	}()
	announce(c, bob)
	fmt.Fprintf(os.Stderr, "listening on %s\n", l.Addr())
	tool.Note(bob.Exposure())
	return s.Serve(ctx, l)
}

// loadToListen lets Bobs who share a TLS key show their edition by that too.
func loadToListen(c *cli.Context, from source, identity *pinnedtls.Identity) (*protocol.Bob, error) {
	bob, err := from.load(c)
	if err != nil {
		return nil, err
	}
	if identity != nil {
		bob.MarkEdition(identity.Secret())
	}
	bob.MarkEdition(processSecret())
	return bob, nil
}

// processSecret marks his answers for as long as he runs, even if he can keep no other.
var processSecret = sync.OnceValue(func() []byte { return []byte(rand.Text()) })

var user = pinnedtls.User{Passphrase: tool.AskPassphrase, Warn: tool.Warn}

// network keeps 0.0.0.0 to IPv4, where Go would take it for both families.
func network(address *net.TCPAddr) string {
	if address.IP.To4() != nil {
		return "tcp4"
	}
	return "tcp"
}

func listenAddress(c *cli.Context) (*net.TCPAddr, error) {
	text := c.String("listen")
	if err := transport.CheckAddress(text); err != nil {
		return nil, err
	}
	address, err := net.ResolveTCPAddr("tcp", text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text, err)
	}
	if !address.IP.IsLoopback() && !c.IsSet("allow") && !c.Bool("public") {
		return nil, fault.WithHint(fmt.Errorf("%s: anyone who can reach this address could query the collection", text),
			"add --key FILE --allow FILE to choose who may ask, listen on 127.0.0.1, or add --public")
	}
	return address, nil
}

func serverConfig(c *cli.Context) (config server.Config, allowed pinnedtls.Peers, err error) {
	config = server.Config{
		Timeout: transport.DefaultTimeout, MaxConcurrent: c.Int("max-concurrent"), Once: c.Bool("once"),
		PrepareMemory: int64(*c.Generic("prepare-memory").(*bytesize.Size)), Asker: c.String("asker"), Warn: tool.Warn,
	}
	if c.IsSet("timeout") {
		config.Timeout = c.Duration("timeout")
	}
	if c.IsSet("key") {
		if config.Identity, allowed, err = user.Load(c.String("key"), tool.Strings(c, "allow")...); err != nil {
			return config, nil, err
		}
	}
	if config.Books, err = openBooks(c); err == nil {
		_, err = config.Budget.Account("") // a bad ledger shows now, and not at the first query
	}
	return config, allowed, err
}

// reload takes the keys and the collection apart, so that a bad collection cannot
// keep a withdrawn key in force.
func reload(c *cli.Context, from source, identity *pinnedtls.Identity, s *server.Server) {
	if c.IsSet("allow") {
		allowed, err := user.LoadPeers(tool.Strings(c, "allow")...)
		if err == nil || errors.Is(err, pinnedtls.ErrNoKeys) {
			s.Allow(allowed)
			fmt.Fprintf(os.Stderr, "reloaded the allowed keys: %d\n", len(allowed))
		} else {
			tool.Warn("keeping the old keys: " + err.Error())
		}
	}
	if slices.Contains(from.paths, "-") {
		tool.Warn("keeping the old collection: it came from stdin, which cannot be read again")
		return
	}
	bob, err := loadToListen(c, from, identity)
	if err != nil {
		tool.Warn(strings.TrimSuffix("keeping the old collection: "+err.Error()+"; "+fault.Hint(err), "; "))
		return
	}
	s.Replace(bob)
	fmt.Fprintln(os.Stderr, "reloaded the collection")
}
