package audit

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A found is a body that a commit message holds.
type found struct {
	commit   *gitdb.Commit
	text     string
	transfer *txbody.Transfer
}

// findTransfers returns the transfers that commits carry, each once.
func findTransfers(commits []*gitdb.Commit) []found {
	var all []found
	for _, c := range commits {
		for _, text := range readings(c.Message) {
			tx, err := txbody.Parse(text)
			if err != nil {
				continue
			}
			same := func(f found) bool { return reflect.DeepEqual(f.transfer, tx) }
			if !slices.ContainsFunc(all, same) {
				all = append(all, found{commit: c, text: text, transfer: tx})
			}
		}
	}
	return all
}

// findKeyBodies returns the key changes that commits carry, newest first.
func findKeyBodies(commits []*gitdb.Commit) []found {
	var all []found
	for _, c := range slices.Backward(commits) {
		for _, text := range readings(c.Message) {
			if _, err := txbody.ParseKeyChange(text); err == nil {
				all = append(all, found{commit: c, text: text})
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
		texts = append(texts, paragraphBreak.Split(part, 2)[0], unwrap(part, " "), unwrap(part, ""))
	}
	return texts
}

// intact reports whether a body ends the message with one whole field a line,
// as the wallets write it.
func intact(message string) bool {
	_, body, _ := strings.Cut(message, versionField)
	for line := range strings.Lines(strings.TrimSpace(versionField + body)) {
		name, value, _ := strings.Cut(line, ": ")
		if value == "" || name != strings.ToUpper(name) || strings.Contains(name, " ") || name == versionField && strings.Contains(value, ":") {
			return false
		}
	}
	return true
}

var (
	fieldStart = regexp.MustCompile(`(?:^|\s)(TX_VERSION|LEDGER_ID|FROM|TO|AMOUNT|INPUT_TXIDS|OUTPUT_TO_TXID|OUTPUT_CHANGE_TXID|` +
		`MEMO|PAY_\d+|SIGNATURE|MERKLE_ROOT|MERKLE_PROOF|USERNAME|PUBLIC_KEY|AFTER_COMMIT|PAID_COIN):`)
	lineBreak      = regexp.MustCompile(`[ \t]*\r?\n[ \t]*`)
	paragraphBreak = regexp.MustCompile(`\n\s*\n`)
)

// unwrap puts each field back on a line of its own. Glue is what a line break
// within a memo stood for; within any other value it stood for nothing.
func unwrap(text, glue string) string {
	var b strings.Builder
	starts := fieldStart.FindAllStringSubmatchIndex(text, -1)
	for i, at := range starts {
		end := len(text)
		if i+1 < len(starts) {
			end = starts[i+1][0]
		}
		name := text[at[2]:at[3]]
		value := paragraphBreak.Split(strings.TrimSpace(text[at[1]:end]), 2)[0]
		if name == "MEMO" || strings.HasPrefix(name, "PAY_") {
			value = lineBreak.ReplaceAllString(value, glue)
		} else {
			value = strings.Trim(lineBreak.ReplaceAllString(value, ""), "`")
		}
		b.WriteString(name + ": " + value + "\n")
	}
	return b.String()
}
