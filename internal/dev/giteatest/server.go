// Package giteatest starts a real Gitea or Forgejo for a test, on loopback and
// in a temporary folder. The variable GITEA names the binary.
//
//	s := giteatest.Start(t)
//	alice := s.User("alice")
//	s.Repository(alice, "ledger")
//	client := s.As(alice, "alice/ledger")
//
// Methods end the test on an error, so call them from the test's goroutine.
package giteatest

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const startTimeout = 3 * time.Minute

// config switches off all that would reach beyond this machine.
const config = `RUN_MODE = prod
I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = %d
ROOT_URL = %s/
LOCAL_ROOT_URL = %[2]s/
USE_SUB_URL_PATH = true
STATIC_ROOT_PATH = %s
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
SQLITE_TIMEOUT = 60000
[security]
INSTALL_LOCK = true
PASSWORD_HASH_ALGO = pbkdf2_v1
[repository]
DEFAULT_BRANCH = main
[indexer]
ISSUE_INDEXER_TYPE = db
[queue]
TYPE = channel
[picture]
DISABLE_GRAVATAR = true
ENABLE_FEDERATED_AVATAR = false
[cron]
ENABLED = false
[cron.update_checker]
ENABLED = false
[actions]
DEFAULT_ACTIONS_URL = self
[log]
LEVEL = Warn
`

// A Server lasts as long as its test.
type Server struct {
	// URL is its address for a browser, with no final slash.
	URL   string
	Admin Account

	t           testing.TB
	binary, dir string
}

// Options say how a server differs from one that is set up as it comes.
type Options struct {
	// Path is where it is served, such as "/git".
	Path string
	// Config is added to its app.ini.
	Config string
}

// Start starts a server with the zero Options.
func Start(t testing.TB) *Server {
	t.Helper()
	return StartWith(t, Options{})
}

// StartWith starts a server. A binary that was built with no assets finds them
// in the folder that GITEA_ASSETS names.
func StartWith(t testing.TB, o Options) *Server {
	t.Helper()
	s := &Server{t: t, binary: os.Getenv("GITEA"), dir: t.TempDir()}
	if s.binary == "" {
		t.Fatal("GITEA names no binary: run `make gitea GITEA=PATH`")
	}
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	s.must(err)
	s.must(free.Close())
	s.URL = "http://" + free.Addr().String() + o.Path
	ini := fmt.Sprintf(config, free.Addr().(*net.TCPAddr).Port, s.URL, cmp.Or(os.Getenv("GITEA_ASSETS"), s.dir)) + o.Config
	s.must(os.WriteFile(filepath.Join(s.dir, "app.ini"), []byte(ini), 0o600))
	s.serve()
	s.Run("admin", "user", "create", "--admin", "--username", "keeper", "--password", password, "--email", "keeper@example.org", "--must-change-password=false")
	s.Admin = Account{Login: "keeper", ID: 1, Token: s.token("keeper", "all")}
	return s
}

func (s *Server) serve() {
	s.t.Helper()
	log, err := os.Create(filepath.Join(s.dir, "server.log"))
	s.must(err)
	cmd := s.command("web")
	cmd.Stdout, cmd.Stderr = log, log
	s.must(cmd.Start())
	ended := make(chan struct{})
	go func() { _ = cmd.Wait(); close(ended) }() // its log tells how
	s.t.Cleanup(func() {
		<-ended // the test's context has ended it
		if text, _ := os.ReadFile(log.Name()); log.Close() == nil && s.t.Failed() {
			s.t.Logf("the end of the server's log:\n%s", text[max(0, len(text)-3000):])
		}
	})
	for deadline := time.After(startTimeout); ; {
		if status, _, _ := s.send(Account{}, http.MethodGet, "/version", nil); status == http.StatusOK {
			return
		}
		select {
		case <-ended:
			s.t.Fatal("the server has ended")
		case <-deadline:
			s.t.Fatal("the server does not answer")
		case <-time.After(200 * time.Millisecond):
		}
	}
}

func (s *Server) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), s.binary, append([]string{"--work-path", s.dir, "--config", filepath.Join(s.dir, "app.ini")}, args...)...)
	cmd.Dir, cmd.Env = s.dir, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + s.dir, "USER=git", "GITEA_WORK_DIR=" + s.dir}
	// Asked to stop, it first ends the hooks and gits that write to its folder.
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(os.Interrupt) }, 10*time.Second
	return cmd
}

// Run runs a command of the server's binary, and returns what it prints.
func (s *Server) Run(args ...string) string {
	s.t.Helper()
	out, err := s.command(args...).CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s", args[0], err, out)
	}
	return strings.TrimSpace(string(out))
}

func (s *Server) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}
