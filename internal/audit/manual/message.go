package manual

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A body is a proposal's text, as a commit message holds it.
type body struct {
	commit *gitdb.Commit
	text   string
	// transfer is nil for a key change.
	transfer *txbody.Transfer
}

// findTransfers returns the transfers that commits carry, each once.
func findTransfers(commits []*gitdb.Commit) []body {
	var all []body
	for _, c := range commits {
		for _, text := range readings(c.Message) {
			tx, err := txbody.Parse(text)
			if err != nil {
				continue
			}
			same := func(b body) bool { return reflect.DeepEqual(b.transfer, tx) }
			if !slices.ContainsFunc(all, same) {
				all = append(all, body{commit: c, text: text, transfer: tx})
			}
		}
	}
	return all
}

// findKeyBodies returns the key changes that commits carry, newest first.
func findKeyBodies(commits []*gitdb.Commit) []body {
	var all []body
	for _, c := range slices.Backward(commits) {
		for _, text := range readings(c.Message) {
			if _, err := txbody.ParseKeyChange(text); err == nil {
				all = append(all, body{commit: c, text: text})
			}
		}
	}
	return all
}

const (
	versionField = "TX_VERSION"
	// maxParts bounds the work that one message can cause.
	maxParts = 16
)

// readings returns the ways to read a commit message. A forge that squashes
// joins the messages of a branch, and may wrap them at 72 columns. Trying
// several readings is safe, since only a signed one verifies.
func readings(message string) []string {
	if !strings.Contains(message, versionField) {
		return nil
	}
	texts := []string{message}
	if strings.Count(message, versionField) == 1 && intact(message) {
		return texts
	}
	for _, part := range strings.SplitN(message, versionField, maxParts+1)[1:] {
		part = versionField + part
		texts = append(texts, firstParagraph(part), unwrap(part, " "), unwrap(part, ""))
	}
	return texts
}

// intact reports whether a body ends the message with one whole field a line,
// as the wallets write it.
func intact(message string) bool {
	_, rest, _ := strings.Cut(message, versionField)
	for line := range strings.Lines(strings.TrimSpace(versionField + rest)) {
		name, value, _ := strings.Cut(line, ": ")
		isField := value != "" && name == strings.ToUpper(name) && !strings.Contains(name, " ")
		joinsOthers := name == versionField && strings.Contains(value, ":")
		if !isField || joinsOthers {
			return false
		}
	}
	return true
}

var (
	fieldStart = regexp.MustCompile(`(?:^|\s)(` +
		`TX_VERSION|LEDGER_ID|FROM|TO|AMOUNT|INPUT_TXIDS|OUTPUT_TO_TXID|OUTPUT_CHANGE_TXID|` +
		`MEMO|PAY_\d+|SIGNATURE|MERKLE_ROOT|MERKLE_PROOF|USERNAME|PUBLIC_KEY|AFTER_COMMIT|PAID_COIN):`)
	lineBreak      = regexp.MustCompile(`[ \t]*\r?\n[ \t]*`)
	paragraphBreak = regexp.MustCompile(`\n\s*\n`)
)

func firstParagraph(text string) string { return paragraphBreak.Split(text, 2)[0] }

// unwrap puts each field back on a line of its own. A line break within a memo
// becomes memoBreak, and one within any other value is removed.
func unwrap(text, memoBreak string) string {
	var b strings.Builder
	// Each match has where it starts and ends, and then the same for the field's name.
	matches := fieldStart.FindAllStringSubmatchIndex(text, -1)
	for i, match := range matches {
		end := len(text)
		if i+1 < len(matches) {
			end = matches[i+1][0]
		}
		name := text[match[2]:match[3]]
		value := firstParagraph(strings.TrimSpace(text[match[1]:end]))
		if name == "MEMO" || strings.HasPrefix(name, "PAY_") {
			value = lineBreak.ReplaceAllString(value, memoBreak)
		} else {
			value = strings.Trim(lineBreak.ReplaceAllString(value, ""), "`")
		}
		b.WriteString(name + ": " + value + "\n")
	}
	return b.String()
}
