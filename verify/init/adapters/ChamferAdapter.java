// Lets chamfer-verify check a distance transform in Java. Edit transform(), then: chamfer-verify run
//
// It answers requests on its standard input and output. Any other line that it prints is a log.
//   in:   image uint8 2 2 3 0 1 1 1 1 1     type, axes, rows, columns, then the cells row by row
//   in:   run
//   out:  = int32 0 3 6 3 4 7               or a refusal: ! reason
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

public final class ChamferAdapter {
    // What your transform takes. For labels: "uint32" and int for each byte below, or 64 and long.
    static final String CELL_TYPE = "uint8";
    static final int AXES = 2;

    // What your transform returns. For floats: "float32", and float[] below.
    static final String DISTANCE_TYPE = "int32";

    // Each cell's distance to the nearest 0 in `image`. Both run row by row.
    // If the suite has returns = "nearest", give that 0's index in `image` instead.
    // "No distance" is inf, a negative number or the type's maximum. An exception is a refusal.
    // The last three are null unless the suite names them in `takes`. The domain is 0 in walls.
    static int[] transform(byte[] image, int rows, int columns,
            double[] spacing, double[] domain, double[] cost) throws Exception {
        // ---- YOUR CALL GOES HERE, in place of this 3-4 transform ----
        final int STRAIGHT = 3;
        final int DIAGONAL = 4;
        final int NO_DISTANCE = Integer.MAX_VALUE;
        final int[][] steps = { // dy, dx, weight
            {-1, -1, DIAGONAL}, {-1, 0, STRAIGHT}, {-1, 1, DIAGONAL}, {0, -1, STRAIGHT}};

        int[] map = new int[image.length];
        for (int at = 0; at < map.length; at++) map[at] = image[at] == 0 ? 0 : NO_DISTANCE;
        for (int sign : new int[] {1, -1}) { // a forward scan, then its mirror image
            for (int count = 0; count < map.length; count++) {
                int at = sign > 0 ? count : map.length - 1 - count;
                for (int[] step : steps) {
                    int y = at / columns + sign * step[0];
                    int x = at % columns + sign * step[1];
                    int weight = step[2];
                    if (y < 0 || y >= rows || x < 0 || x >= columns) continue;
                    int other = map[y * columns + x];
                    if (other < map[at] - weight) map[at] = other + weight;
                }
            }
        }
        // ---- END OF YOUR CALL ----
        return map;
    }

    // The rest speaks the protocol.

    // The values of a further input, which follow its name, type, axes and sides.
    static double[] readFurther(String[] words) {
        if (words == null) return null;
        int first = 3 + Integer.parseInt(words[2]);
        return Arrays.stream(words, first, words.length).mapToDouble(Double::parseDouble).toArray();
    }

    static String answer(Map<String, String[]> request) throws Exception {
        String[] words = request.get("image");
        if (words == null || !words[1].equals(CELL_TYPE) || Integer.parseInt(words[2]) != AXES) {
            return "! needs " + AXES + " axes of " + CELL_TYPE;
        }
        int first = 3 + AXES;
        int[] sides = Arrays.stream(words, 3, first).mapToInt(Integer::parseInt).toArray();
        var image = new byte[Arrays.stream(sides).reduce(1, Math::multiplyExact)];
        for (int at = 0; at < image.length; at++) {
            image[at] = (byte) Long.parseUnsignedLong(words[first + at]);
        }
        var map = transform(image, sides[0], sides[1], readFurther(request.get("spacing")),
                readFurther(request.get("domain")), readFurther(request.get("cost")));

        var reply = new StringBuilder("= " + DISTANCE_TYPE);
        for (var distance : map) reply.append(' ').append(distance);
        return reply.toString().replace("Infinity", "inf").replace("NaN", "nan");
    }

    static String answerOrRefusal(Map<String, String[]> request) {
        try {
            return answer(request);
        } catch (Exception error) {
            return "! " + error.toString().replace('\n', ' ');
        }
    }

    public static void main(String[] arguments) throws IOException {
        var input = new BufferedReader(new InputStreamReader(System.in));
        var request = new HashMap<String, String[]>(); // each line's words, by its first
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            if (line.equals("run")) {
                System.out.println(answerOrRefusal(request));
                System.out.flush(); // or the reply might wait in the buffer
                request.clear();
            } else {
                String[] words = line.split(" ", -1);
                request.put(words[0], words);
            }
        }
    }
}
