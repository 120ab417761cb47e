using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Runtime.Versioning;
using System.Security.Cryptography;

namespace Evlume.Cli.Tests.Batch;

/// <summary>A real Slurm of one node on loopback, with its own key, ports and state. It shares nothing with the system's.</summary>
[SupportedOSPlatform("linux")]
internal sealed class SlurmCluster : IDisposable
{
    private readonly Scratch _state = new();
    private readonly Stack<Process> _daemons = new();

    public SlurmCluster()
    {
        try
        {
            Start();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Points a program at this cluster alone.</summary>
    public void Join(ProcessStartInfo start)
    {
        var inherited = start.Environment.Keys.Where(name => name.Split('_')[0] is "SLURM" or "SBATCH" or "SQUEUE" or "SCANCEL");
        foreach (string name in inherited.ToArray())
            start.Environment.Remove(name);
        start.Environment["SLURM_CONF"] = _state["slurm.conf"];
    }

    public string Run(string program, params string[] arguments) => ChildProcess.Run(program, arguments, Join).Output.Trim();

    public void AwaitEmptyQueue() => Reports.Await("the queue to empty", () =>
        ChildProcess.Run("squeue", ["--noheader"], Join) is { ExitCode: 0, Output: "" });

    public void Dispose()
    {
        try
        {
            // Tasks outlive the node's daemon, so a failed test's are ended first.
            if (_daemons.Count == 3 && _daemons.All(daemon => !daemon.HasExited))
            {
                Run("scancel", "--partition=test");
                AwaitEmptyQueue();
            }
        }
        finally
        {
            while (_daemons.TryPop(out var daemon))
            {
                daemon.Kill(entireProcessTree: true);
                daemon.WaitForExit();
                daemon.Dispose();
            }
            _state.Dispose();
        }
    }

    private void Start()
    {
        Requires.Program("sbatch");
        // The daemons listen where the host's name leads, whatever else they are told.
        string resolved = ChildProcess.Run("getent", ["ahostsv4", Dns.GetHostName()]).Output;
        if (!IPAddress.TryParse(resolved.Split(' ')[0], out var address) || !IPAddress.IsLoopback(address))
            Requires.Missing("a host name that /etc/hosts maps to loopback");
        int[] ports = FreePorts(address);
        File.WriteAllBytes(_state["munge.key"], RandomNumberGenerator.GetBytes(128));
        File.SetUnixFileMode(_state["munge.key"], UnixFileMode.UserRead);
        File.WriteAllText(_state["slurm.conf"], $"""
            ClusterName=test
            SlurmctldHost=localhost({address})
            SlurmctldPort={ports[0]}
            SlurmdPort={ports[1]}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            AuthType=auth/munge
            AuthInfo=socket={_state["munge.socket"]}
            SlurmUser={Environment.UserName}
            SlurmdUser={Environment.UserName}
            StateSaveLocation={Directory.CreateDirectory(_state["controller"])}
            SlurmdSpoolDir={Directory.CreateDirectory(_state["node"])}
            SlurmctldPidFile={_state["slurmctld.pid"]}
            SlurmdPidFile={_state["slurmd.pid"]}
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            MailProg=/bin/true
            MessageTimeout=60
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=batch_sched_delay=0,sched_interval=1
            SlurmdParameters=config_overrides
            ReturnToService=2
            NodeName=localhost NodeAddr={address} CPUs=2
            PartitionName=test Nodes=localhost Default=YES

            """);

        Launch("munged", "--foreground", "--force", $"--key-file={_state["munge.key"]}", $"--socket={_state["munge.socket"]}",
            $"--pid-file={_state["munged.pid"]}", $"--seed-file={_state["munged.seed"]}", $"--origin={address}");
        Await("munge", () => File.Exists(_state["munge.socket"]));
        Launch("slurmctld", "-D");
        Launch("slurmd", "-D", "-N", "localhost");
        Await("the node", () => Run("sinfo", "--noheader", "--format=%T") == "idle");
        Assert.All(IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(listener => ports.Contains(listener.Port)),
            listener => Assert.True(IPAddress.IsLoopback(listener.Address), $"Slurm listens on {listener}."));
    }

    private void Await(string what, Func<bool> isReady) => Reports.Await(what, () =>
    {
        if (_daemons.Any(daemon => daemon.HasExited))
            Assert.Fail(string.Concat(Directory.GetFiles(_state.Folder, "*.log").Select(File.ReadAllText)));
        return isReady();
    });

    private void Launch(string daemon, params string[] arguments)
    {
        string program = File.Exists($"/usr/sbin/{daemon}") ? $"/usr/sbin/{daemon}" : Requires.Program(daemon);
        var start = new ProcessStartInfo("sh", ["-c", "exec \"$@\" >\"$0\" 2>&1", _state[$"{daemon}.log"], program, .. arguments]);
        Join(start);
        _daemons.Push(Process.Start(start)!);
    }

    private static int[] FreePorts(IPAddress address)
    {
        using TcpListener first = new(address, 0), second = new(address, 0);
        first.Start();
        second.Start();
        return [((IPEndPoint)first.LocalEndpoint).Port, ((IPEndPoint)second.LocalEndpoint).Port];
    }
}
