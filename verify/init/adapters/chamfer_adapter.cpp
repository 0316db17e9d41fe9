// Lets chamfer-verify check a distance transform in C++. Edit transform(), then: chamfer-verify run
//
// It answers requests on its standard input and output. Any other line that it prints is a log.
//   in:   image uint8 2 2 3 0 1 1 1 1 1     type, axes, rows, columns, then the cells row by row
//   in:   run
//   out:  = int32 0 3 6 3 4 7               or a refusal: ! reason
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <limits>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

// What your transform takes. For labels: std::uint32_t and "uint32", or the same with 64.
using Cell = std::uint8_t;
const std::string CELL_TYPE = "uint8";
const int AXES = 2;

// What your transform returns. For floats: float and "float32".
using Distance = std::int32_t;
const char *const DISTANCE_TYPE = "int32";

// Each is empty unless the suite names it in `takes`. The domain is 1 on paths, and 0 in walls.
struct Further { std::vector<double> spacing, domain, cost; };

// Each cell's distance to the nearest 0 in `image`. Both run row by row.
// If the suite has returns = "nearest", give that 0's index in `image` instead.
// "No distance" is inf, a negative number or the type's maximum. An exception is a refusal.
static std::vector<Distance> transform(std::vector<Cell> &image, long rows, long columns,
                                       [[maybe_unused]] Further &further) {
    std::vector<Distance> map(image.size());
    // ---- YOUR CALL GOES HERE, in place of this 3-4 transform ----
    const Distance STRAIGHT = 3;
    const Distance DIAGONAL = 4;
    const Distance NO_DISTANCE = std::numeric_limits<Distance>::max();
    const struct { int dy, dx; Distance weight; } steps[] = {
        {-1, -1, DIAGONAL}, {-1, 0, STRAIGHT}, {-1, 1, DIAGONAL}, {0, -1, STRAIGHT}};
    const long cells = rows * columns;

    for (long at = 0; at < cells; at++) map[at] = image[at] ? NO_DISTANCE : 0;
    for (int sign : {1, -1}) {  // a forward scan, then its mirror image
        for (long count = 0; count < cells; count++) {
            long at = sign > 0 ? count : cells - 1 - count;
            for (const auto &step : steps) {
                long y = at / columns + sign * step.dy;
                long x = at % columns + sign * step.dx;
                if (y < 0 || y >= rows || x < 0 || x >= columns) continue;
                Distance other = map[y * columns + x];
                if (other < map[at] - step.weight) map[at] = other + step.weight;
            }
        }
    }
    // ---- END OF YOUR CALL ----
    return map;
}

// The rest speaks the protocol.

using Request = std::map<std::string, std::string>;  // each line's rest, by its first word

// The values of a further input, which follow its type, axes and sides.
static std::vector<double> read_further(const std::string &line) {
    std::istringstream words(line);
    std::string word;
    int axes = 0;
    words >> word >> axes;
    while (axes-- > 0) words >> word;
    std::vector<double> values;
    while (words >> word) values.push_back(std::strtod(word.c_str(), nullptr));
    return values;
}

static std::string answer(Request &request) {
    std::istringstream words(request["image"]);
    std::string type;
    int axes = 0;
    words >> type >> axes;
    if (type != CELL_TYPE || axes != AXES) {
        throw std::runtime_error("needs " + std::to_string(AXES) + " axes of " + CELL_TYPE);
    }
    long sides[AXES] = {}, cells = 1;
    for (long &side : sides) {
        words >> side;
        cells *= side;
    }
    std::vector<Cell> image;
    for (std::uint64_t value; words >> value;) image.push_back(static_cast<Cell>(value));
    if (static_cast<long>(image.size()) != cells) {
        throw std::runtime_error("the image's cells do not match its sides");
    }
    Further further{read_further(request["spacing"]), read_further(request["domain"]),
                    read_further(request["cost"])};
    const std::vector<Distance> map = transform(image, sides[0], sides[1], further);

    std::ostringstream reply;
    reply.precision(std::numeric_limits<Distance>::max_digits10);
    reply << "= " << DISTANCE_TYPE;
    // The + keeps a byte from being printed as a character.
    for (Distance distance : map) reply << ' ' << +distance;
    return reply.str();
}

static std::string answer_or_refusal(Request &request) {
    try {
        return answer(request);
    } catch (const std::exception &error) {
        std::string reason = error.what();
        std::replace(reason.begin(), reason.end(), '\n', ' ');
        return "! " + reason;
    }
}

int main() {
    std::ios::sync_with_stdio(false);  // buffers std::cin
    Request request;
    for (std::string name, rest; std::cin >> name && std::getline(std::cin, rest);) {
        if (name == "run") {
            std::string reply = answer_or_refusal(request);
            std::fflush(stdout);  // so that the reply cannot land inside a line from printf
            std::cout << reply << std::endl;  // which also flushes
            request.clear();
        } else {
            request[name] = rest;
        }
    }
}
