// `with-pipes COMMAND...` runs the command on real Windows pipes, and copies between those pipes and its own streams.
// Node refuses Linux pipes, which Wine passes on unchanged. The command's pid is written to the file that the variable
// PID_FILE names. This file declares what it uses, so that it needs no Windows headers.
typedef __WCHAR_TYPE__ wchar_t;
typedef void *Handle;
typedef struct { unsigned size; char before[56]; unsigned flags; char after[16]; Handle streams[3]; } StartupInfo;
typedef struct { Handle process, thread; unsigned pid, threadId; } ProcessInfo;
typedef struct { Handle from, to; } Pump;

int CloseHandle(Handle), SetHandleInformation(Handle, unsigned mask, unsigned flags);
int CreatePipe(Handle *read, Handle *write, void *security, unsigned size);
int CreateProcessW(void *, wchar_t *line, void *, void *, int inherit, unsigned, void *, void *, StartupInfo *, ProcessInfo *);
Handle CreateThread(void *, void *, unsigned (*run)(Pump *), Pump *, unsigned, void *);
wchar_t *GetCommandLineW(void), *wcschr(wchar_t *, wchar_t);
int GetExitCodeProcess(Handle, unsigned *), WaitForSingleObject(Handle, unsigned milliseconds);
Handle GetStdHandle(int);
int ReadFile(Handle, char *, unsigned, unsigned *count, void *), WriteFile(Handle, char *, unsigned, unsigned *count, void *);
void ExitProcess(unsigned), *fopen(char *, char *), fprintf(void *, char *, ...), fclose(void *);
char *getenv(char *);

enum { firstStream = -10, inheritable = 1, usesStreams = 0x100, forever = -1, notFound = 127 };

// When either end closes, so does the other.
static unsigned copy(Pump *pump) {
  char bytes[2048];
  unsigned count, written;
  while (ReadFile(pump->from, bytes, sizeof bytes, &count, 0) && count > 0) {
    if (!WriteFile(pump->to, bytes, count, &written, 0)) break;
  }
  CloseHandle(pump->from);
  CloseHandle(pump->to);
  return 0;
}

void entry(void) {
  static StartupInfo startup = {.size = sizeof startup, .flags = usesStreams};
  static Pump pumps[3];
  for (int i = 0; i < 3; i++) {
    Handle own = GetStdHandle(firstStream - i), read, write;
    CreatePipe(&read, &write, 0, 0);
    pumps[i] = i == 0 ? (Pump){own, write} : (Pump){read, own};
    startup.streams[i] = i == 0 ? read : write;
    SetHandleInformation(own, inheritable, 0);
    SetHandleInformation(startup.streams[i], inheritable, inheritable);
  }

  ProcessInfo child;
  if (!CreateProcessW(0, wcschr(GetCommandLineW(), ' ') + 1, 0, 0, 1, 0, 0, 0, &startup, &child)) ExitProcess(notFound);
  void *pidFile = getenv("PID_FILE") ? fopen(getenv("PID_FILE"), "w") : 0;
  if (pidFile) fprintf(pidFile, "%u", child.pid), fclose(pidFile);

  Handle threads[3];
  for (int i = 0; i < 3; i++) {
    CloseHandle(startup.streams[i]);
    threads[i] = CreateThread(0, 0, copy, &pumps[i], 0, 0);
  }
  WaitForSingleObject(child.process, forever);
  for (int i = 1; i < 3; i++) WaitForSingleObject(threads[i], forever);
  unsigned status;
  GetExitCodeProcess(child.process, &status);
  ExitProcess(status);
}
