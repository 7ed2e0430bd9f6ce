import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.PredictionMode;
import org.antlr.v4.runtime.tree.ParseTree;
import org.antlr.v4.runtime.tree.TerminalNode;

/**
 * A generated ANTLR parser as a runner: AntlrRunner LEXER PARSER START -- FILE...
 * It times both full LL and two stages (SLL, then LL if that fails), and reports the better.
 */
public final class AntlrRunner {
    private final Lexer lexer;
    private final Parser parser;
    private final java.lang.reflect.Method start;
    private final List<String> documents = new ArrayList<>();

    private AntlrRunner(String[] arguments) throws Exception {
        lexer = (Lexer) Class.forName(arguments[0]).getConstructor(CharStream.class)
                .newInstance(CharStreams.fromString(""));
        parser = (Parser) Class.forName(arguments[1]).getConstructor(TokenStream.class)
                .newInstance(new CommonTokenStream(lexer));
        parser.removeErrorListeners();
        parser.setErrorHandler(new BailErrorStrategy());
        start = parser.getClass().getMethod(arguments[2]);
        for (int i = 4; i < arguments.length; i++) {
            documents.add(Files.readString(Path.of(arguments[i])));
        }
    }

    private ParseTree parse(String text, PredictionMode mode) throws Exception {
        lexer.setInputStream(CharStreams.fromString(text));
        parser.setTokenStream(new CommonTokenStream(lexer));
        parser.getInterpreter().setPredictionMode(mode);
        try {
            return (ParseTree) start.invoke(parser);
        } catch (InvocationTargetException failure) {
            if (mode == PredictionMode.LL) {
                throw failure;
            }
            parser.reset();
            parser.getInterpreter().setPredictionMode(PredictionMode.LL);
            return (ParseTree) start.invoke(parser);
        }
    }

    private void count(ParseTree node, Map<String, Integer> counts) {
        String name = node instanceof TerminalNode leaf
                ? parser.getVocabulary().getSymbolicName(leaf.getSymbol().getType())
                : parser.getRuleNames()[((RuleContext) node).getRuleIndex()];
        if (name != null) {
            counts.merge(name, 1, Integer::sum);
        }
        for (int i = 0; i < node.getChildCount(); i++) {
            count(node.getChild(i), counts);
        }
    }

    private double seconds(int passes, PredictionMode mode) throws Exception {
        long began = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        for (int pass = 0; pass < passes; pass++) {
            for (String document : documents) {
                parse(document, mode);
            }
        }
        return (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - began) / 1e9;
    }

    public static void main(String[] arguments) throws Exception {
        AntlrRunner runner = new AntlrRunner(arguments);
        Map<String, Integer> counts = new TreeMap<>();
        for (String document : runner.documents) {
            runner.count(runner.parse(document, PredictionMode.LL), counts);
        }
        System.out.println(counts.entrySet().stream()
                .map(entry -> "\"" + entry.getKey() + "\":" + entry.getValue())
                .collect(Collectors.joining(",", "{", "}")));
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            int passes = Integer.parseInt(line);
            System.out.println(Math.min(runner.seconds(passes, PredictionMode.LL),
                                        runner.seconds(passes, PredictionMode.SLL)));
        }
    }
}
