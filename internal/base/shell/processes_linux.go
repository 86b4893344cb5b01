package shell

import (
	"bytes"
	"os"
	"strconv"
	"strings"
)

func processes() (all []process) {
	const state, parent, start = 0, 1, 19 // the fields of stat, after the name
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		id, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat, _ := os.ReadFile("/proc/" + entry.Name() + "/stat") // it may have ended
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) <= start || fields[state] == "Z" {
			continue
		}
		p := process{id: id}
		p.parent, _ = strconv.Atoi(fields[parent])
		p.start, _ = strconv.ParseInt(fields[start], 10, 64)
		all = append(all, p)
	}
	return all
}

func hasVariable(id int, setting string) bool {
	environment, _ := os.ReadFile("/proc/" + strconv.Itoa(id) + "/environ")
	return bytes.Contains(environment, []byte(setting+"\x00"))
}
