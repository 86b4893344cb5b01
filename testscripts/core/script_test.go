// Package core_test tries the spine of the toolkit as a user would: records,
// sketches, the two roles and every transport.
package core_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

func TestScripts(t *testing.T) {
	commands := map[string]script.Command{"pack": pack, "ids": ids, "freeport": freePort, "sshd": sshd}
	script.Run(t, []string{"trigram", "minhash", "jaccard", "psica-alice", "psica-bob"}, commands,
		"PUREGO="+script.Build(t, "purego", "psica-alice", "psica-bob"))
}

// pack NAME... writes the JSON lines of NAME.json as NAME.mp, with a general
// msgpack encoder, as a program in another language would.
func pack(ts *testscript.TestScript, _ bool, names []string) {
	for _, name := range names {
		var stream bytes.Buffer
		enc := msgpack.NewEncoder(&stream)
		enc.UseCompactFloats(true) // whole numbers become integers
		for dec := json.NewDecoder(strings.NewReader(ts.ReadFile(name + ".json"))); dec.More(); {
			var object map[string]any
			ts.Check(dec.Decode(&object))
			ts.Check(enc.Encode(object))
		}
		ts.Check(os.WriteFile(ts.MkAbs(name+".mp"), stream.Bytes(), 0o600))
	}
}

// ids FILE LO-HI... writes a set for each range of numbers, from LO up to HI.
func ids(ts *testscript.TestScript, _ bool, args []string) {
	var stream bytes.Buffer
	for _, span := range args[1:] {
		var lo, hi int
		_, err := fmt.Sscanf(span, "%d-%d", &lo, &hi)
		ts.Check(err)
		var items []string
		for ; lo < hi; lo++ {
			items = append(items, fmt.Sprint("customer", lo))
		}
		ts.Check(msgpack.NewEncoder(&stream).Encode(map[string]any{"espresso": 1, "kind": "set", "name": "ids" + span,
			"recipe": "ids/1", "items": items}))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), stream.Bytes(), 0o600))
}

// freeport NAME sets $NAME to a loopback port on which nothing listens.
func freePort(ts *testscript.TestScript, _ bool, args []string) {
	port, err := script.FreePort()
	ts.Check(err)
	ts.Setenv(args[0], port)
}

// sshd starts OpenSSH's server on loopback, with the keys host and user and the
// file authorized_keys. An ssh first on PATH reaches it under any host name.
func sshd(ts *testscript.TestScript, _ bool, _ []string) {
	port, err := script.FreePort()
	ts.Check(err)
	client, err := exec.LookPath("ssh")
	ts.Check(err)
	ts.Setenv("PORT", port)
	ts.Setenv("SSH", client)
	for name, text := range map[string]string{
		"sshd_config": "ListenAddress 127.0.0.1:$PORT\nHostKey $WORK/host\nAuthorizedKeysFile $WORK/authorized_keys\nPidFile none\n" +
			"StrictModes no\nUsePAM no\nPasswordAuthentication no\nForceCommand $WORK/login\n",
		"ssh_config": "HostName 127.0.0.1\nPort $PORT\nIdentityFile $WORK/user\nIdentitiesOnly yes\nBatchMode yes\n" +
			"StrictHostKeyChecking no\nUserKnownHostsFile $WORK/known_hosts\nLogLevel ERROR\n",
		"login":       "#!/bin/sh\ncd $WORK && export HOME=$WORK PATH='$PATH' && exec sh -c \"$$SSH_ORIGINAL_COMMAND\"\n",
		"wrapper/ssh": "#!/bin/sh\nexec $SSH -F $WORK/ssh_config \"$$@\"\n",
	} {
		text = os.Expand(text, func(name string) string {
			if name == "$" {
				return name
			}
			return ts.Getenv(name)
		})
		if name == "sshd_config" && strings.Contains(ts.ReadFile("authorized_keys"), "command=") {
			text, _, _ = strings.Cut(text, "ForceCommand") // it would override the key's own
		}
		ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(name)), 0o700))
		ts.Check(os.WriteFile(ts.MkAbs(name), []byte(text), 0o700))
	}
	ts.Setenv("PATH", ts.MkAbs("wrapper")+":"+ts.Getenv("PATH"))
	server := exec.Command("/usr/sbin/sshd", "-D", "-E", ts.MkAbs("sshd.log"), "-f", ts.MkAbs("sshd_config"))
	ts.Check(server.Start())
	ts.Defer(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(10 * time.Millisecond) {
		if log, _ := os.ReadFile(ts.MkAbs("sshd.log")); bytes.Contains(log, []byte("Server listening")) {
			return
		}
	}
	ts.Fatalf("sshd did not start:\n%s", ts.ReadFile("sshd.log"))
}
