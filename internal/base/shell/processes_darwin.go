package shell

import (
	"bytes"

	"golang.org/x/sys/unix"
)

func processes() (all []process) {
	const zombie = 5
	table, _ := unix.SysctlKinfoProcSlice("kern.proc.all")
	for i := range table {
		if p := &table[i]; p.Proc.P_stat != zombie && p.Proc.P_pid > 0 {
			all = append(all, process{int(p.Proc.P_pid), int(p.Eproc.Ppid), p.Proc.P_starttime.Nano()})
		}
	}
	return all
}

func hasVariable(id int, setting string) bool {
	argumentsAndEnvironment, _ := unix.SysctlRaw("kern.procargs2", id)
	return bytes.Contains(argumentsAndEnvironment, []byte(setting+"\x00"))
}
