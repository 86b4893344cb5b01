package table

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"time"
)

// plainNumber writes a decimal number with no exponent and no zeros at the end of
// its fraction. It moves digits about, and never rounds.
func plainNumber(text []byte) []byte {
	if !bytes.ContainsAny(text, ".eE") {
		return text
	}
	mantissa, exponent, scaled := strings.Cut(strings.ToLower(string(text)), "e")
	shift, err := strconv.Atoi(exponent)
	if scaled && (err != nil || shift < -400 || shift > 400) {
		return text
	}
	mantissa, negative := strings.CutPrefix(mantissa, "-")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits, point := whole+fraction, len(whole)+shift
	digits = strings.Repeat("0", max(-point, 0)) + digits + strings.Repeat("0", max(point-len(digits), 0))
	point = max(point, 0)
	whole, fraction = strings.TrimLeft(digits[:point], "0"), strings.TrimRight(digits[point:], "0")
	var out []byte
	if negative && whole+fraction != "" {
		out = append(out, '-')
	}
	out = append(out, whole...)
	if whole == "" {
		out = append(out, '0')
	}
	if fraction != "" {
		out = append(append(out, '.'), fraction...)
	}
	return out
}

// A style is what a workbook's number format says of the meaning of a number.
// Separators of thousands, currency signs and rounding are only its looks.
type style struct {
	date, clock, elapsed bool
	boolean              bool // as LibreOffice formats one that it stores as a number
	// mask pads or punctuates a whole number, as in 00000 or 000-00-0000. It has
	// maskZero and maskDigit for the places of digits.
	mask string
	// other is the style of the numbers that fail the condition, if there is one, as
	// in [<=99999]00000;00000-0000
	other    *style
	relation string
	bound    float64
}

// choose returns the section of the format that applies to a value.
func (s style) choose(value float64) style {
	for s.other != nil {
		relation := "="
		if value < s.bound {
			relation = "<"
		} else if value > s.bound {
			relation = ">"
		}
		if strings.Contains(s.relation, relation) {
			break
		}
		s = *s.other
	}
	return s
}

const maskZero, maskDigit = '\x00', '\x01'

func builtInStyle(id int) style {
	switch {
	case 18 <= id && id <= 21, id == 32, id == 33, id == 45, id == 47:
		return style{clock: true}
	case id == 46:
		return style{elapsed: true}
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58, 71 <= id && id <= 81:
		return style{date: true}
	}
	return style{}
}

// parseStyle reads a format code. Of several sections, that for positive numbers
// decides, unless they have conditions.
func parseStyle(code string) style {
	const mostSections = 4
	if code == `"TRUE";"TRUE";"FALSE"` || code == "BOOLEAN" {
		return style{boolean: true}
	}
	first, code := parseSection(code)
	for s, n := &first, 1; s.relation != "" && code != "" && n < mostSections; s, n = s.other, n+1 {
		s.other = new(style)
		*s.other, code = parseSection(code[1:])
	}
	return first
}

// parseSection reads a format code up to its first semicolon.
func parseSection(code string) (s style, rest string) {
	var mask, symbols strings.Builder
	for len(code) > 0 && code[0] != ';' {
		c := code[0]
		var literal string
		code = code[1:]
		switch c {
		case '"':
			literal, code, _ = strings.Cut(code, `"`)
		case '[':
			var inner string
			inner, code, _ = strings.Cut(code, "]")
			s.elapsed = s.elapsed || inner != "" && strings.Trim(inner, "hmsHMS") == ""
			if bound, err := strconv.ParseFloat(strings.TrimLeft(inner, "<=>"), 64); err == nil {
				s.relation, s.bound = inner[:len(inner)-len(strings.TrimLeft(inner, "<=>"))], bound
			}
		case '\\':
			literal, code = code[:min(1, len(code))], code[min(1, len(code)):]
		case '_', '*':
			code = code[min(1, len(code)):]
		case '0':
			literal = string(maskZero)
		case '#':
			literal = string(maskDigit)
		default:
			literal = string([]byte{c})
			symbols.WriteByte(c)
		}
		mask.WriteString(literal)
	}
	letters := strings.ReplaceAll(strings.ToLower(symbols.String()), "general", "")
	s.clock = strings.ContainsAny(letters, "hs")
	s.date = strings.ContainsAny(letters, "yd") || strings.Contains(letters, "m") && !s.clock
	if !strings.ContainsAny(letters, ".,%e/?") && addsDigits(mask.String()) {
		s.mask = mask.String()
	}
	return s, code
}

// addsDigits reports whether a mask can put digits before a number that it does not
// have: by a zero that is not the last place, as in 0#-##, or as text, as in "+33"0.
func addsDigits(mask string) bool {
	last := strings.LastIndexAny(mask, string([]byte{maskZero, maskDigit}))
	return last >= 0 && strings.ContainsAny(mask[:last], string(maskZero)+"0123456789")
}

// maxDays lies beyond the last date that a spreadsheet has. LibreOffice also counts back from
// 1900, and leastDays is the start of 1583, before which its calendar is the Julian one.
const maxDays, leastDays = 3e6, -115_780

// excelDigits is how many significant digits a spreadsheet keeps.
const excelDigits = 15

// format returns the value of a cell that holds a number. Days count from the
// start of 1904 if from1904, and else from that of 1900.
func (s style) format(stored []byte, from1904 bool) []byte {
	text := plainNumber(stored)
	fractional := bytes.IndexByte(text, '.') >= 0
	if s == (style{}) && !fractional {
		return text
	}
	value, err := strconv.ParseFloat(string(stored), 64)
	s = s.choose(value)
	switch {
	case err != nil:
		return stored
	case (s.date || s.clock || s.elapsed) && 0 <= value && value < maxDays, s.date && leastDays <= value && value < 0:
		return s.formatTime(value, from1904)
	case s.boolean && (value == 0 || value == 1):
		return strconv.AppendBool(nil, value == 1)
	case fractional:
		// A file has 17 digits, of which the last two are binary noise.
		return plainNumber(strconv.AppendFloat(nil, value, 'e', excelDigits-1, 64))
	case s.mask != "" && value >= 0:
		return applyMask(s.mask, text)
	}
	return text
}

func (s style) formatTime(days float64, from1904 bool) []byte {
	const day = 24 * 60 * 60
	seconds := int64(math.Round(days * day))
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if 0 <= days && days < 60 { // Excel counts a 29th of February in 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	t := time.Unix(epoch.Unix()+seconds, 0).UTC()
	switch {
	case s.elapsed:
		return t.AppendFormat(strconv.AppendInt(nil, seconds/3600, 10), ":04:05")
	case !s.date && seconds < day:
		return t.AppendFormat(nil, time.TimeOnly)
	case seconds%day == 0:
		return t.AppendFormat(nil, time.DateOnly)
	}
	return t.AppendFormat(nil, time.DateTime)
}

// applyMask fills a mask with digits from the right. The first place takes any left over.
func applyMask(mask string, digits []byte) (out []byte) {
	spare := len(digits) - strings.Count(mask, string(maskZero)) - strings.Count(mask, string(maskDigit))
	for _, c := range []byte(mask) {
		switch {
		case c != maskZero && c != maskDigit:
			out = append(out, c)
		case spare >= 0:
			out = append(out, digits[:spare+1]...)
			digits, spare = digits[spare+1:], 0
		default:
			spare++
			if c == maskZero {
				out = append(out, '0')
			}
		}
	}
	return out
}
