//go:build unix

package shell

import (
	"crypto/rand"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// markVariable tells the processes of a job apart once their parents have gone.
	markVariable = "ESPRESSO_JOB"
	// endGrace is how long they have to tidy up, as ssh must if it has turned off the echo.
	endGrace = time.Second
)

// A process is one that is running. Its number may be used again, but not with its start.
type process struct {
	id, parent int
	start      int64
}

func (p process) is(other process) bool { return p.id == other.id && p.start == other.start }

// A family is a shell and its descendants.
type family struct {
	shell int
	mark  string
}

func (f *family) start(command *exec.Cmd) error {
	f.mark = markVariable + "=" + rand.Text()
	command.Env = append(command.Environ(), f.mark)
	if err := command.Start(); err != nil {
		return err
	}
	f.shell = command.Process.Pid
	return nil
}

func (*family) close() {}

func (f *family) end(hasShell bool) {
	members := f.members(nil, hasShell)
	send(members, syscall.SIGTERM)
	send(members, syscall.SIGCONT)
	// One that cannot be killed, as under sudo, is not waited for long.
	for start := time.Now(); len(members) > 0 && time.Since(start) < 2*endGrace; {
		time.Sleep(endGrace / 50)
		if members = f.members(members, false); time.Since(start) > endGrace {
			send(members, syscall.SIGKILL)
		}
	}
}

func send(to []process, signal syscall.Signal) {
	for _, p := range to {
		_ = syscall.Kill(p.id, signal)
	}
}

// members returns the family as it is now. Parents come before their children, lest a
// shell go on to its next command. An orphan that has left the tool's session is a
// server that means to stay, such as ssh's shared connection.
func (f *family) members(known []process, hasShell bool) (members []process) {
	all := processes()
	self := slices.IndexFunc(all, func(p process) bool { return p.id == os.Getpid() })
	if self < 0 {
		return nil
	}
	session, _ := unix.Getsid(0)
	isOrphan := func(p process) bool {
		theirs, err := unix.Getsid(p.id)
		return err == nil && theirs == session && p.start >= all[self].start && hasVariable(p.id, f.mark)
	}
	children := map[int][]process{}
	belongs := map[int]bool{}
	for _, p := range all {
		children[p.parent] = append(children[p.parent], p)
		belongs[p.id] = hasShell && p.id == f.shell && p.parent == os.Getpid() ||
			slices.ContainsFunc(known, p.is) || isOrphan(p)
	}
	for _, p := range all {
		if belongs[p.id] && !belongs[p.parent] {
			members = append(members, p)
		}
	}
	for i := 0; i < len(members); i++ {
		id := members[i].id
		members = append(members, children[id]...)
		delete(children, id)
	}
	return members
}
