package ristretto

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// address is general registers plus a constant, or a constant in read-only memory.
const address = `(\d*\(` + general + `\)(\(` + general + `\*[128]\))?|\S+\(SB\))`

const general = `([ABCD]X|[SD]I|BP|R\d+)`

// steering is all that may touch a general register or the flags. It reads only
// arguments, constants and other general registers.
var steering = []string{
	`MOVQ (\w+\+\d+\(FP\)|\$\w+|` + general + `), ` + general,
	`LEAQ \S+\(S[BP]\), ` + general,
	`(ADDQ|ANDQ) \$\S+, ` + general,
	`CMPQ ` + general + `, ` + general,
	`DECQ ` + general,
	`J(NZ|LT) \w+`,
	`VZEROUPPER`,
	`RET`,
}

// The kernels compute in vector and mask registers. Nothing there can steer a
// branch or an address while no instruction moves it to a general register or
// the flags, and none masks a memory access. The AVX2 list also keeps out
// whatever would need AVX-512, such as a register above Y15.
func TestAssemblyKeepsSecretsInVectorRegisters(t *testing.T) {
	const z, y = `Z\d+`, `Y(\d|1[0-5])`
	for file, computing := range map[string][]string{
		"kernels_ifma_amd64.s": {
			`VMOVDQU64 ` + z + `, (K[1-7], ` + z + `|` + address + `)`,
			`V(MOVDQ[AU]64|P(ADD|SUB|AND|XOR|SRL|ROR|MULL|TERNLOG|BROADCAST|MOVSXB|MOVZXW|MADD52[LH]U)Q)(\.BCST)?` +
				`( (\$\w+|` + z + `|` + address + `),)+ ` + z,
			`(VPCMPEQQ ` + z + `,|VPMOVQ2M) ` + z + `, K[1-7]`,
			`VPERMQ ` + z + `, ` + z + `, K[1-7], ` + z,
		},
		"kernels_avx2_amd64.s": {
			`VMOVDQU ` + y + `, ` + address,
			`VPS[LR]LQ \$\w+, ` + y + `, ` + y,
			`V(MOVDQU|P(AND|XOR|BLENDVB|ERMD|(ADD|SUB|MULUD|CMPEQ|CMPGT|MOVSXB|MOVZXW)Q))` +
				`( (` + y + `|` + address + `),)+ ` + y,
		},
	} {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		allowed := regexp.MustCompile(`^(` + strings.Join(append(computing, steering...), "|") + `)$`)
		instructions := 0
		for line := range strings.Lines(string(text)) {
			if !strings.HasPrefix(line, "\t") {
				continue
			}
			instructions++
			if line = strings.Join(strings.Fields(line), " "); !allowed.MatchString(line) {
				t.Errorf("%s: %q is not known to be constant-time", file, line)
			}
		}
		if instructions == 0 {
			t.Errorf("found no instructions in %s", file)
		}
	}
}
