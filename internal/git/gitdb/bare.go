package gitdb

import "path/filepath"

// OpenBare opens a bare repository that this process made, and so knows the
// form of. Unlike [Open], it starts no git.
func OpenBare(dir string) (*Repo, error) {
	s, err := openStore(filepath.Join(dir, "objects"))
	if err != nil {
		return nil, err
	}
	return &Repo{Dir: dir, GitDir: dir, CommonDir: dir, store: s}, nil
}
