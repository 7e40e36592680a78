package chain

import (
	"bytes"
	"crypto/sha256"
	"os"
	"path/filepath"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// A repository may keep [Digests] in its git folder, where no push can write, so
// that a block's root costs only the folders of coins that have changed. The file
// is the SHA-256 of its JSON, and then that JSON. It is disposable, and `gitcoin
// audit` never reads it.

type digestsFile struct {
	Folders Digests `json:"folders"`
}

func digestsPath(repo *gitdb.Repo) string {
	return filepath.Join(repo.CommonDir, "gitcoin", "digests")
}

// UseKeptDigests has the chain work roots out from the repository's digests, if
// it has a sound file of them.
func (c *Chain) UseKeptDigests() {
	data, err := os.ReadFile(digestsPath(c.Repo))
	if err != nil || len(data) < sha256.Size {
		return
	}
	content := data[sha256.Size:]
	sum := sha256.Sum256(content)
	var file digestsFile
	if bytes.Equal(sum[:], data[:sha256.Size]) && strictjson.Unmarshal(content, &file) == nil {
		c.Trust(&file.Folders)
	}
}

// KeepDigests writes the digests of the tip for [Chain.UseKeptDigests]. In format 1 it does nothing.
func (c *Chain) KeepDigests() error {
	digests, err := c.Digests(c.roots.digests)
	if err != nil || digests == nil {
		return err
	}
	content := strictjson.Marshal(digestsFile{Folders: *digests})
	sum := sha256.Sum256(content)
	return atomicfile.WriteShared(digestsPath(c.Repo), append(sum[:], content...))
}
