// Stands in for the dotnet command, which is in no package. Like the real one, it leaves all the work to libhostfxr.
int hostfxr_main(int argc, char **argv);

int main(int argc, char **argv) {
  // The runtime is looked for beside this path.
  argv[0] = "/dotnet/dotnet";
  return hostfxr_main(argc, argv);
}
