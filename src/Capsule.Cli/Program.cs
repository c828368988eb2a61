using Capsule.Cli.Shell;

return await Tool.RunAsync(args);
