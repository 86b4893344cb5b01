// Package sysmemory finds how much memory the process may use. A Go program cannot
// recover from running out, so the limits are read beforehand. Only Linux has the
// files that tell of them, and elsewhere GOMEMLIMIT alone counts.
package sysmemory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"unsafe"
)

// Unlimited is the room of a process with no limit, give or take what it has in use.
const Unlimited = math.MaxInt64 / 4

// limits say how much memory the process may have.
type limits struct {
	system fs.FS
	// resident bounds the memory that the Go runtime has in use.
	resident     int64
	residentName string
	// mapped bounds fields of /proc/self/status, which count what the runtime has ever used.
	mapped []mappedLimit
	// initial is the room that the process had when they were read.
	initial int64
}

type mappedLimit struct {
	name, field string
	size        int64
}

var processLimits = sync.OnceValue(func() *limits { return readLimits(os.DirFS("/"), debug.SetMemoryLimit(-1)) })

// Room returns how much the limits left to the process when this was first called.
func Room() int64 { return processLimits().initial }

// Usable is like Room, but no more than the machine has.
var Usable = sync.OnceValue(func() int64 {
	l := processLimits()
	if kilobytes, ok := numberAfter(l.read("proc/meminfo"), "MemTotal:"); ok {
		return min(l.initial, kilobytes<<10)
	}
	return l.initial
})

func readLimits(system fs.FS, goLimit int64) *limits {
	l := &limits{system: system, resident: min(goLimit, Unlimited), residentName: "GOMEMLIMIT"}
	if room := l.groupRoom(); room < Unlimited && room+inUse() < l.resident {
		l.resident, l.residentName = room+inUse(), "the memory limit of the container or cgroup"
	}
	set := l.read("proc/self/limits")
	for _, m := range []struct{ line, name, field string }{
		{"Max address space", "ulimit -v", "VmSize:"}, {"Max data size", "ulimit -d", "VmData:"},
	} {
		if size, ok := numberAfter(set, m.line); ok {
			l.mapped = append(l.mapped, mappedLimit{m.name, m.field, size})
		}
	}
	l.initial = l.resident - inUse()
	for _, m := range l.mapped {
		l.initial = min(l.initial, l.unmapped(m))
	}
	l.initial = max(l.initial, 0)
	return l
}

func (l *limits) read(name string) string {
	text, _ := fs.ReadFile(l.system, name) // no file, no limit
	return string(text)
}

// numberAfter returns the number that follows label at the start of a line.
func numberAfter(text, label string) (int64, bool) {
	_, rest, _ := strings.Cut("\n"+text, "\n"+label)
	for word := range strings.FieldsSeq(rest) {
		n, err := strconv.ParseInt(word, 10, 64)
		return n, err == nil && n < Unlimited
	}
	return 0, false
}

// groupRoom returns the least that is left in the process's cgroup and in those
// above it. Cached files do not count, since the kernel drops them at need.
func (l *limits) groupRoom() int64 {
	room := int64(Unlimited)
	for line := range strings.Lines(l.read("proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		root, limit, used := "sys/fs/cgroup", "memory.max", "anon "
		if strings.Contains(controllers, "memory") { // version 1
			root, limit, used = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "
		} else if controllers != "" {
			continue
		}
		for dir := path.Join(root, group); strings.HasPrefix(dir, root); dir = path.Dir(dir) {
			if size, ok := numberAfter(l.read(dir+"/"+limit), ""); ok {
				taken, _ := numberAfter(l.read(dir+"/memory.stat"), used)
				room = min(room, size-taken)
			}
		}
	}
	return room
}

// arena is the step in which the Go runtime takes address space.
const arena = 64 << 20

// unmapped returns how much more the heap can grow, with an arena to spare.
func (l *limits) unmapped(m mappedLimit) int64 {
	kilobytes, _ := numberAfter(l.read("proc/self/status"), m.field)
	return max((m.size-kilobytes<<10)/arena*arena-arena, 0)
}

// stats does without package runtime/metrics, which slows the start of a tool.
func stats() (m runtime.MemStats) {
	runtime.ReadMemStats(&m)
	return m
}

func inUse() int64 {
	m := stats()
	return int64(m.Sys - m.HeapReleased)
}

// Check returns an error, which names the limit, unless n more bytes fit with a margin
// to spare. Nothing else in the process may be taking much meanwhile.
func Check(n, margin int64) error { return processLimits().admit(n, margin) }

func (l *limits) admit(n, margin int64) error {
	debug.FreeOSMemory()
	room, name := l.resident-inUse()-margin, l.residentName
	for _, m := range l.mapped {
		if left := l.unmapped(m) - margin; left < min(room, n) && !heapHas(n+margin) {
			room, name = left, m.name
		}
	}
	if n <= room {
		return nil
	}
	return fmt.Errorf("it needs %d MB, and %s leaves %d MB", n/1e6+1, name, max(room, 0)/1e6)
}

// heapHas reports whether the heap has n free bytes in a row, which earlier work
// has left. The runtime tells only their sum, so it is asked for piece after piece,
// and gives the lowest free one each time.
func heapHas(n int64) bool {
	const piece, scraps = 1 << 20, 16 << 20
	free := int64(stats().HeapIdle) - scraps
	if free < n {
		return false
	}
	defer debug.FreeOSMemory()
	var pieces [][]byte
	for run, end := int64(0), uintptr(0); run < n; run, free = run+piece, free-piece {
		if run+free < n {
			return false
		}
		pieces = append(pieces, make([]byte, piece))
		start := uintptr(unsafe.Pointer(&pieces[len(pieces)-1][0]))
		if start != end {
			run = 0
		}
		end = start + piece
	}
	return true
}
