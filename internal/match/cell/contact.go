package cell

import (
	"bytes"
	"strings"
)

// phoneDigits is as many as the national and the international form of a number have in
// common nearly everywhere.
const phoneDigits, leastPhoneDigits = 8, 6

// appendPhone keeps the last digits of a number. Letters after it start an extension.
func (c *Cleaner) appendPhone(dst, words, value []byte) []byte {
	if !c.Old {
		c.scratch = c.words(c.scratch[:0], firstNumber(value))
		words = c.scratch
	}
	start := len(dst)
	for _, b := range words {
		if isDigit(b) {
			dst = append(dst, b)
		} else if b != ' ' && len(dst)-start >= leastPhoneDigits {
			break
		}
	}
	digits := dst[start:]
	if !c.Old {
		digits = national(digits, value)
	}
	if len(digits) < leastPhoneDigits {
		return dst[:start]
	}
	return append(dst[:start], digits[max(len(digits)-phoneDigits, 0):]...)
}

// firstNumber cuts off an extension or a second number. A stroke early on only ends an area code.
func firstNumber(value []byte) []byte {
	digits := 0
	for i, b := range value {
		if isDigit(b) {
			digits++
		} else if digits >= leastPhoneDigits && strings.IndexByte("#*;,|", b) >= 0 || b == '/' && digits > phoneDigits {
			return value[:i]
		}
	}
	return value
}

// twoDigitCodes are those countries' codes. Those that start with 1 or 7 have one digit, and the rest three.
var twoDigitCodes = set(`20 27 30 31 32 33 34 36 39 40 41 43 44 45 46 47 48 49 51 52 53 54 55 56 57 58 60 61 62 63 64 65 66
	81 82 84 86 90 91 92 93 94 95 98`)

// national drops a country's code, and the zero that is dialled only at home. That matters
// where numbers are short.
func national(digits, value []byte) []byte {
	rest, abroad := bytes.CutPrefix(digits, []byte("00"))
	if plus := bytes.IndexByte(value, '+'); plus >= 0 && !bytes.ContainsAny(value[:plus], "0123456789") {
		abroad = true
	}
	switch {
	case !abroad || len(rest) <= leastPhoneDigits:
	case rest[0] == '1' || rest[0] == '7':
		digits = rest[1:]
	case twoDigitCodes[string(rest[:2])]:
		digits = rest[2:]
	default:
		digits = rest[3:]
	}
	return bytes.TrimPrefix(digits, []byte{'0'})
}

var noMailbox = set("no nomail noreply donotreply test dummy fake nobody noone")

// appendEmail appends the words of the mailbox, an @, and the letters of the domain.
func (c *Cleaner) appendEmail(dst, value []byte) []byte {
	if _, inner, found := bytes.Cut(value, []byte{'<'}); found {
		value, _, _ = bytes.Cut(inner, []byte{'>'})
	}
	mailbox, domain, found := bytes.Cut(bytes.TrimPrefix(value, []byte("mailto:")), []byte{'@'})
	if !found {
		c.Unread++
		return dst
	}
	mailbox, _, _ = bytes.Cut(mailbox, []byte{'+'})
	if end := bytes.IndexAny(domain, ",; "); end > 0 {
		domain = domain[:end]
	}
	c.scratch = c.words(c.scratch[:0], mailbox)
	if c.isPlaceholder(c.scratch, mailbox, Email) || noMailbox[strings.ReplaceAll(string(c.scratch), " ", "")] {
		return dst
	}
	dst = append(append(dst, c.scratch...), '@')
	c.scratch = c.words(c.scratch[:0], domain)
	return appendJoined(dst, c.scratch)
}

func appendJoined(dst, words []byte) []byte {
	for word := range bytes.SplitSeq(words, []byte{' '}) {
		dst = append(dst, word...)
	}
	return dst
}

func appendID(dst, words []byte) []byte {
	start := len(dst)
	dst = appendJoined(dst, trimZeros(words))
	if id := dst[start:]; string(id) == "0" || len(id) >= 8 && allDigits(id) && isFiller(id) {
		return dst[:start]
	}
	return dst
}
