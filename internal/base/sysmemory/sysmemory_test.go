package sysmemory

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestLimitsOfEachKind(t *testing.T) {
	const status = "Name:\timgfeat\nVmSize:\t 1200000 kB\nVmData:\t 50000 kB\n"
	for want, c := range map[string]struct {
		files   map[string]string
		goLimit int64
	}{
		"GOMEMLIMIT": {nil, 1 << 30},
		"ulimit -v": {map[string]string{
			"proc/self/limits": "Max data size  unlimited  unlimited  bytes\n" +
				"Max address space  2400000000  unlimited  bytes\n",
		}, Unlimited},
		"ulimit -d": {map[string]string{
			"proc/self/limits": "Max data size  1100000000  unlimited  bytes\n",
		}, Unlimited},
		"cgroup leaves": {map[string]string{ // of version 2, where the limit is on a group above
			"proc/self/cgroup":              "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":  "max\n",
			"sys/fs/cgroup/a/memory.max":    "3000000000\n",
			"sys/fs/cgroup/a/memory.stat":   "anon 2000000000\nfile 900000000\n",
			"sys/fs/cgroup/a/b/memory.stat": "anon 1\n",
		}, 1 << 40},
		"container": {map[string]string{ // of version 1, which a container sees at the root
			"proc/self/cgroup":                           "5:cpu,cpuacct:/docker/1\n4:memory:/docker/1\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "1000000000\n",
		}, Unlimited},
	} {
		system := fstest.MapFS{"proc/self/status": {Data: []byte(status)}}
		for name, text := range c.files {
			system[name] = &fstest.MapFile{Data: []byte(text)}
		}
		l := readLimits(system, c.goLimit)
		if err := l.admit(700e6, 64<<20); err != nil {
			t.Errorf("%s: %v", want, err)
		}
		if err := l.admit(1200e6, 64<<20); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func TestNoLimit(t *testing.T) {
	system := fstest.MapFS{
		"proc/self/cgroup":                           {Data: []byte("4:memory:/\n")},
		"sys/fs/cgroup/memory/memory.limit_in_bytes": {Data: []byte("9223372036854771712\n")},
	}
	if err := readLimits(system, 1<<63-1).admit(1<<50, 64<<20); err != nil {
		t.Error(err)
	}
}
