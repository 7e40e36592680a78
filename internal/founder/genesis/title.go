package genesis

import (
	"bytes"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
)

// entitle puts a ledger's name and symbol in the README that is among the files.
func entitle(files []object.Edit, p ledger.Policy) []object.Edit {
	for i, f := range files {
		if f.Path != "README.md" {
			continue
		}
		title, rest, _ := bytes.Cut(f.Data, []byte("\n"))
		head := string(title)
		if p.Name != "" {
			head = "# " + text.Code(p.Name)
		}
		if p.Symbol != "" {
			head += "\n\nAmounts are in " + text.Code(p.Symbol) + "."
		}
		files[i].Data = fmt.Appendf(nil, "%s\n%s", head, rest)
	}
	return files
}
