package main

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/lockedfile"
	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

func parseShard(c *cli.Context) (s protocol.Shard, err error) {
	if !c.IsSet("shard") {
		return s, nil
	}
	text := c.String("shard")
	if _, err := fmt.Sscanf(text+"\n", "%d/%d\n", &s.Index, &s.Count); err != nil || s.Index < 1 || s.Index > s.Count {
		return s, tool.Usagef("--shard %s: expected I/N with I from 1 to N, such as 2/3", text)
	}
	return s, nil
}

const shortestShardKey = 16

// shardKey returns the secret by which he shows his edition: that of
// --shard-key, or else the one that all of this user's Bobs share, or nil.
func shardKey(c *cli.Context) ([]byte, error) {
	if !c.IsSet("shard-key") {
		return ownShardKey(), nil
	}
	path := c.String("shard-key")
	const mend = "make one with: head -c 32 /dev/urandom > FILE, and copy it to each Bob but never to Alice"
	key, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.WithHint(fault.FileError(path, err), mend)
	}
	if key = bytes.TrimSpace(key); len(key) < shortestShardKey {
		return nil, fault.WithHint(fmt.Errorf("%s: a shard key must have at least %d bytes", path, shortestShardKey), mend)
	}
	return key, nil
}

// ownShardKey keeps a key in the user's cache, and replaces one that a crash has left short.
// Bobs who start at once take turns, and so all have the same one.
func ownShardKey() []byte {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil
	}
	path := filepath.Join(cache, "espresso", "shard-key")
	key, _ := lockedfile.Read(path)
	if key = bytes.TrimSpace(key); len(key) >= shortestShardKey {
		return key
	}
	_ = os.MkdirAll(filepath.Dir(path), 0o700)
	file, err := lockedfile.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // What matters has been synced.
	key, err = io.ReadAll(file)
	if key = bytes.TrimSpace(key); err == nil && len(key) < shortestShardKey {
		key = []byte(rand.Text())
		if err = cmp.Or(file.Chmod(0o600), file.Truncate(0)); err == nil {
			_, err = file.WriteAt(append(key, '\n'), 0)
		}
	}
	if cmp.Or(err, file.Sync()) != nil {
		return nil
	}
	return key
}
