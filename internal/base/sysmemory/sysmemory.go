// Package sysmemory finds how much memory the process may use.
package sysmemory

import (
	"math"
	"os"
	"path"
	"regexp"
	"runtime/debug"
	"strconv"
	"sync"
)

// Limit returns the least of GOMEMLIMIT and, on Linux, the machine's memory, the limits
// of the process's control groups and its own. If none is known, it is math.MaxInt64.
var Limit = sync.OnceValue(func() int64 {
	limit := min(debug.SetMemoryLimit(-1),
		number("/proc/meminfo", `MemTotal: *(\d+)`, 1024),
		number("/proc/self/limits", `Max address space *(\d+)`, 1),
		number("/proc/self/limits", `Max data size *(\d+)`, 1))
	for _, version := range []struct{ line, root, file string }{
		{`(?m)^0::(.*)`, "/sys/fs/cgroup", "memory.max"},
		{`:memory:(.*)`, "/sys/fs/cgroup/memory", "memory.limit_in_bytes"},
	} {
		for group := path.Clean("/" + find("/proc/self/cgroup", version.line)); ; group = path.Dir(group) {
			limit = min(limit, number(path.Join(version.root, group, version.file), `^(\d+)`, 1))
			if group == "/" {
				break
			}
		}
	}
	return limit
})

// find returns the pattern's first group in a file, or "".
func find(file, pattern string) string {
	text, _ := os.ReadFile(file)
	if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}

func number(file, pattern string, unit int64) int64 {
	n, err := strconv.ParseInt(find(file, pattern), 10, 64)
	if err != nil {
		return math.MaxInt64
	}
	return n * unit
}
