package tool

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// dashed returns a flag's name as users type it.
func dashed(flag string) string {
	if len(flag) == 1 {
		return "-" + flag
	}
	return "--" + flag
}

func takesValue(f cli.Flag) bool { return f.(cli.DocGenerationFlag).TakesValue() }

// flagsFirst moves every flag ahead of the operands, since the library stops
// reading flags at the first operand. It also reads -k100 as -k 100.
func flagsFirst(flags []cli.Flag, args []string) ([]string, error) {
	byName := map[string]cli.Flag{}
	for _, f := range flags {
		for _, n := range f.Names() {
			byName[n] = f
		}
	}
	var options, operands []string
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			operands = append(operands, args[i+1:]...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			operands = append(operands, arg)
			continue
		}
		flag, value, joined := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		if short := byName[arg[1:2]]; byName[flag] == nil && short != nil && takesValue(short) {
			flag, value, joined = arg[1:2], arg[2:], true
		}
		f := byName[flag]
		switch {
		case f == nil:
			return nil, unknownFlag(flags, arg, flag)
		case !joined && !takesValue(f):
			value = "true"
		case !joined && i+1 == len(args):
			return nil, Usagef("%s: needs a value", arg)
		case !joined:
			i++
			value = args[i]
		}
		options = append(options, "--"+f.Names()[0]+"="+decimal(f, value))
	}
	return slices.Concat(options, []string{"--"}, operands), nil
}

// decimal drops a number's leading zeros, for which the library would read it as octal.
func decimal(f cli.Flag, value string) string {
	switch f.(type) {
	case *cli.IntFlag, *cli.Int64Flag, *cli.Uint64Flag:
		if n, err := strconv.ParseUint(value, 10, 64); err == nil {
			return strconv.FormatUint(n, 10)
		}
	}
	return value
}

func unknownFlag(flags []cli.Flag, arg, flag string) error {
	nearest, least := "", 3 // edits
	for _, f := range flags {
		known := f.Names()[0]
		edits := smetrics.WagnerFischer(flag, known, 1, 1, 1)
		if strings.HasPrefix(known, flag) {
			edits = 1
		}
		if len(flag) > 2 && edits < min(least, len(known)-1) {
			nearest, least = known, edits
		}
	}
	if nearest == "" {
		return Usagef("%s: no such option", arg)
	}
	return fault.WithHint(fmt.Errorf("%s: no such option", arg),
		fmt.Sprintf("did you mean %s? See %s --help", dashed(nearest), name))
}

// explainFlag rewords the library's complaint about a flag's value.
func explainFlag(err error) error {
	m := regexp.MustCompile(`^invalid (?:boolean )?value (".*") for (?:flag )?-([\w-]+): (.*)$`).FindStringSubmatch(err.Error())
	switch {
	case m == nil:
		return Usagef("%w", err)
	case m[3] == "parse error" && (m[2] == "wait" || strings.HasSuffix(m[2], "timeout")):
		m[3] = "expected a duration with its unit, such as 30s or 5m"
	case m[3] == "parse error":
		m[3] = "not a value that this option takes"
	}
	return Usagef("%s %s: %s", dashed(m[2]), m[1], m[3])
}

// Exclusive reports a usage error if more than one of the flags was given.
func Exclusive(c *cli.Context, flags ...string) error {
	given := slices.DeleteFunc(slices.Clone(flags), func(f string) bool { return !c.IsSet(f) })
	if len(given) > 1 {
		return Usagef("%s and %s cannot be used together", dashed(given[0]), dashed(given[1]))
	}
	return nil
}

// Needs reports a usage error if any of the flags was given without the first.
func Needs(c *cli.Context, needed string, flags ...string) error {
	for _, f := range flags {
		if c.IsSet(f) && !c.IsSet(needed) {
			return Usagef("%s: needs %s", dashed(f), dashed(needed))
		}
	}
	return nil
}

// Between returns an action for an integer flag that keeps it from low to high.
func Between(flag string, low, high int) func(*cli.Context, int) error {
	return func(_ *cli.Context, v int) error {
		switch {
		case v < low && high == math.MaxInt:
			return Usagef("%s %d: must be at least %d", dashed(flag), v, low)
		case v < low || v > high:
			return Usagef("%s %d: must be from %d to %d", dashed(flag), v, low, high)
		}
		return nil
	}
}

// AtLeast is Between with no upper bound.
func AtLeast(flag string, low int) func(*cli.Context, int) error {
	return Between(flag, low, math.MaxInt)
}

// NotNegative returns an action for a duration flag.
func NotNegative(flag string) func(*cli.Context, time.Duration) error {
	return func(_ *cli.Context, v time.Duration) error {
		if v < 0 {
			return Usagef("%s %v: must not be negative", dashed(flag), v)
		}
		return nil
	}
}

// A choiceFlag is a string flag with the values that it takes.
type choiceFlag struct {
	*cli.StringFlag
	choices []string
}

// OneOf keeps a string flag to the given choices, which the completions offer.
func OneOf(f *cli.StringFlag, choices ...string) cli.Flag {
	f.Action = func(_ *cli.Context, v string) error {
		if !slices.Contains(choices, v) {
			return Usagef("%s %q: must be one of %s", dashed(f.Name), v, strings.Join(choices, ", "))
		}
		return nil
	}
	return choiceFlag{f, choices}
}

// A repeatedFlag may be given many times.
type repeatedFlag struct{ *cli.GenericFlag }

// Repeated makes each use of a flag add to the earlier ones. Unless the flag has a
// Value that gathers them, [Strings] returns them.
func Repeated(f *cli.GenericFlag) cli.Flag {
	if f.Value == nil {
		f.Value = new(stringList)
	}
	f.Usage += "; may be repeated"
	return repeatedFlag{f}
}

// Strings returns the values of a Repeated flag, or nil if the tool has no such flag.
func Strings(c *cli.Context, flag string) []string {
	if list, ok := c.Generic(flag).(*stringList); ok {
		return *list
	}
	return nil
}

// A stringList keeps each value whole, where the library's would split it at commas.
type stringList []string

func (l *stringList) String() string { return strings.Join(*l, " ") }

func (l *stringList) Set(value string) error {
	*l = append(*l, value)
	return nil
}

// NotEmpty returns an action for a string flag that catches an unset shell variable.
func NotEmpty(flag string) func(*cli.Context, string) error {
	return func(_ *cli.Context, v string) error {
		if strings.TrimSpace(v) == "" {
			return Usagef("%s: the name is empty", dashed(flag))
		}
		return nil
	}
}
