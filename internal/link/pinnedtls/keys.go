// Package pinnedtls is TLS 1.3 in which each side knows the other by an OpenSSH
// ed25519 key, and no certificate authority has a say.
package pinnedtls

import (
	"bytes"
	"crypto/ed25519"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"os"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

const keygen = "make a key with: ssh-keygen -t ed25519 -N '' -f FILE"

// A User is whoever can be asked and warned while keys are read.
type User struct {
	// Passphrase returns that of the key in the file, or an error if nobody can be asked.
	Passphrase func(path string) ([]byte, error)
	Warn       func(message string)
}

// loadKey reads a private key.
func (u User) loadKey(path string) (ed25519.PrivateKey, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.WithHint(fault.FileError(path, err), keygen)
	}
	key, err := ssh.ParseRawPrivateKey(text)
	if _, locked := errors.AsType[*ssh.PassphraseMissingError](err); locked {
		passphrase, askErr := u.Passphrase(path)
		if askErr != nil {
			return nil, fault.WithHint(fmt.Errorf("%s: the key has a passphrase, and there is no terminal to ask at", path),
				keygen)
		}
		key, err = ssh.ParseRawPrivateKeyWithPassphrase(text, passphrase)
		if err != nil && (len(passphrase) == 0 || errors.Is(err, x509.IncorrectPasswordError)) {
			return nil, fault.WithHint(fmt.Errorf("%s: wrong passphrase", path), "run the command again, and type it afresh")
		}
	}
	switch key := key.(type) {
	case *ed25519.PrivateKey:
		return *key, nil
	case ed25519.PrivateKey:
		return key, nil
	}
	if _, _, _, _, notPublic := ssh.ParseAuthorizedKey(text); notPublic == nil {
		return nil, fault.WithHint(fmt.Errorf("%s: a public key, where a private one is needed", path),
			"give --key the file without .pub")
	}
	if err != nil {
		return nil, fault.WithHint(fmt.Errorf("%s: not a usable private key: %w", path, err), keygen)
	}
	return nil, fault.WithHint(fmt.Errorf("%s: not an ed25519 key", path), keygen)
}

// Peers are the public keys that one side accepts: the comment of each, by its fingerprint.
type Peers map[string]string

// ErrNoKeys is returned, with empty Peers, for well-formed files that list none.
var ErrNoKeys = errors.New("it lists no ed25519 key")

// LoadPeers reads .pub files, or files of many keys in the format of authorized_keys.
// It passes over keys of other types with a warning. Options are an error, because
// they promise limits that nothing here would enforce.
func (u User) LoadPeers(paths ...string) (Peers, error) {
	peers := Peers{}
	for _, path := range paths {
		some, err := u.readPeers(path)
		if err != nil {
			return nil, err
		}
		maps.Copy(peers, some)
	}
	if len(peers) == 0 {
		return peers, fault.WithHint(fmt.Errorf("%s: %w", strings.Join(paths, ", "), ErrNoKeys), keygen)
	}
	return peers, nil
}

func (u User) readPeers(path string) (Peers, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.FileError(path, err)
	}
	if bytes.Contains(text, []byte("PRIVATE KEY-----")) {
		return nil, fault.WithHint(fmt.Errorf("%s: a private key, where public ones are needed", path),
			"use the other party's .pub file")
	}
	peers := Peers{}
	for i, line := range strings.Split(strings.TrimPrefix(string(text), "\ufeff"), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		key, comment, options, _, err := ssh.ParseAuthorizedKey([]byte(line))
		switch {
		case err != nil:
			return nil, fault.WithHint(fmt.Errorf("%s: line %d: not an OpenSSH public key", path, i+1),
				"each line is the text of a .pub file: ssh-ed25519 AAAA... name")
		case len(options) > 0:
			return nil, fault.WithHint(fmt.Errorf("%s: line %d: key options are not supported", path, i+1),
				"start the line with ssh-ed25519")
		case key.Type() != ssh.KeyAlgoED25519:
			u.Warn(fmt.Sprintf("%s: line %d: passing over a key of type %s; only ed25519 is used", path, i+1, key.Type()))
		default:
			peers[ssh.FingerprintSHA256(key)] = comment
		}
	}
	return peers, nil
}

// Load reads a party's own key and the keys that it accepts.
func (u User) Load(keyPath string, peerPaths ...string) (*Identity, Peers, error) {
	key, err := u.loadKey(keyPath)
	if err != nil {
		return nil, nil, err
	}
	peers, err := u.LoadPeers(peerPaths...)
	if err != nil {
		return nil, nil, err
	}
	id, err := NewIdentity(key)
	return id, peers, err
}
